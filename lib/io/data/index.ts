// Tables of measurements from CSV, TSV, xlsx, RepTate and TRIOS files.
import { setImmediate } from 'node:timers/promises';

import { filePath } from '../../case/fields.js';
import { describeValue, validate } from '../../case/validate.js';
import { AbortError, InputError } from '../../errors.js';
import { decodeLongText } from '../decode-text.js';
import { delimitedRows, delimiterOf } from './delimited.js';
import { DataFault } from './fault.js';
import { type ReadOptions, readOptions, type Settings } from './options.js';
import { readBytes } from './read-bytes.js';
import { addStress, reptateFlow } from './reptate.js';
import { RowCursor } from './rows.js';
import { readTables } from './tables.js';
import { firstStepIn, readTrios } from './trios.js';
import type { DataTable, Format, Reading } from './types.js';
import { isOldWorkbook, isWorkbook, readWorkbook } from './xlsx.js';

export type { DataTable, ReadOptions };

async function readText(text: string, path: string, reading: Reading): Promise<DataTable[]> {
  const step = firstStepIn(text);
  const flow = reptateFlow(path);
  const delimiter = reading.settings.delimiter ?? delimiterOf(text, Math.max(step, 0));
  const rows = delimitedRows(text, delimiter);
  if (step >= 0) return readTrios(rows, { delimiter, plainMarks: ['.', ','], program: 'TRIOS' }, reading);

  // A spreadsheet that sets thousands apart with a point writes tabs or semicolons.
  const format: Format = flow
    ? { delimiter, plainMarks: ['.', ','], program: 'RepTate', flow }
    : { delimiter, plainMarks: '\t;'.includes(delimiter) ? [] : ['.'] };
  const tables = await readTables(new RowCursor(rows, reading.checkpoint), format, reading);
  if (flow) for (const table of tables) addStress(table, flow);
  return tables;
}

function checkAllUsed({ settings: { columns, columnUnits }, used }: Reading, line: number): void {
  const header = Object.keys(Array.isArray(columns) ? {} : (columns ?? {})).find(
    (key) => !used.headers.has(key),
  );
  if (header !== undefined) {
    throw new DataFault(`\`columns\` names the header ${describeValue(header)}, which no column has`, line);
  }
  const name = Object.keys(columnUnits ?? {}).find((key) => !used.units.has(key));
  if (name !== undefined) {
    throw new DataFault(
      `\`columnUnits\` names ${describeValue(name)}, which is no quantity of this file`,
      line,
    );
  }
}

async function read(path: string, settings: Settings): Promise<DataTable[]> {
  const reading: Reading = {
    settings,
    used: { headers: new Set(), units: new Set() },
    totals: { tables: 0, rows: 0, cells: 0 },
    checkpoint: async () => {
      await setImmediate();
      settings.signal?.throwIfAborted();
    },
  };
  const bytes = await readBytes(path, settings.signal);
  if (isOldWorkbook(bytes)) {
    throw new DataFault(
      'expected an xlsx workbook, got an xls or one with a password. Save it as xlsx or CSV',
    );
  }
  const tables = isWorkbook(bytes)
    ? await readWorkbook(bytes, reading)
    : await readText(await decodeLongText(bytes, path, reading.checkpoint, settings.encoding), path, reading);
  if (!tables[0]) {
    throw new DataFault('expected rows of numbers, got none. If it has some, give `delimiter` or `encoding`');
  }
  checkAllUsed(reading, tables[0].headerLine);
  return tables;
}

/**
 * The tables of a data file: one for each sheet, TRIOS step or block with a header.
 * @throws InputError under the path, naming the line and the option that settles it; AbortError.
 */
export async function readData(path: string, options: ReadOptions = {}): Promise<DataTable[]> {
  validate(filePath, path, 'path');
  const settings = validate(readOptions, options, 'options');
  const { signal } = settings;
  const finished = new AbortController();
  // A pipe that waits for its writer reaches no checkpoint.
  const cancelled = new Promise<never>((_, reject) => {
    signal?.addEventListener('abort', reject, { signal: finished.signal });
  });
  try {
    signal?.throwIfAborted();
    return await Promise.race([read(path, settings), cancelled]);
  } catch (error) {
    if (signal?.aborted) throw new AbortError(signal.reason);
    throw error instanceof DataFault ? new InputError(path, error.message) : error;
  } finally {
    finished.abort();
  }
}
