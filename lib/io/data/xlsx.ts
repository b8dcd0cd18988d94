// The sheets of an Excel workbook.
import { describeValue } from '../../case/validate.js';
import { messageOf } from '../../errors.js';
import { DataFault } from './fault.js';
import { isBlank, RowCursor, rowOf, type Rows } from './rows.js';
import { readTables } from './tables.js';
import type { Cell, DataTable, Reading } from './types.js';
import { checkUnpackedSize } from './unpacked-size.js';

const CELLS_AT_ONCE = 2 ** 14;

export const isWorkbook = (bytes: Buffer): boolean => bytes.toString('hex', 0, 4) === '504b0304';

/** Excel's binary format, which also wraps a workbook that has a password. */
export const isOldWorkbook = (bytes: Buffer): boolean => bytes.toString('hex', 0, 4) === 'd0cf11e0';

function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid date' : value.toISOString();
  return typeof value === 'boolean' ? String(value) : '';
}

function* sheetRows(data: unknown[][]): Rows {
  let cells = 0;
  for (const [index, values] of data.entries()) {
    const row = rowOf(values.map(cellOf), index + 1);
    if (!isBlank(row)) yield row;
    if ((cells += values.length) < CELLS_AT_ONCE) continue;
    cells = 0;
    yield undefined;
  }
}

async function sheetsOf(bytes: Buffer, { checkpoint }: Reading) {
  const { default: readSheets } = await import('read-excel-file/node');
  try {
    await checkUnpackedSize(bytes, checkpoint);
    return await readSheets(bytes);
  } catch (error) {
    if (error instanceof DataFault) throw error;
    const cause = describeValue(messageOf(error));
    throw new DataFault(`expected an xlsx workbook, got a damaged one or another kind of archive (${cause})`);
  }
}

export async function readWorkbook(bytes: Buffer, reading: Reading): Promise<DataTable[]> {
  for (const option of ['delimiter', 'encoding'] as const) {
    if (reading.settings[option] !== undefined)
      throw new DataFault(`\`${option}\` is for text, not a workbook`);
  }
  const tables = [];
  for (const { sheet, data } of await sheetsOf(bytes, reading)) {
    try {
      const cursor = new RowCursor(sheetRows(data), reading.checkpoint);
      for (const table of await readTables(cursor, { plainMarks: [] }, reading)) {
        table.metadata['name'] = sheet;
        tables.push(table);
      }
    } catch (error) {
      throw error instanceof DataFault
        ? new DataFault(`sheet ${describeValue(sheet)}, ${error.message}`)
        : error;
    }
  }
  return tables;
}
