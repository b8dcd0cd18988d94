// The sheets of an Excel workbook.
import { once } from 'node:events';
import { deserialize } from 'node:v8';
import { Worker } from 'node:worker_threads';

import { describeValue } from '../../case/validate.js';
import { messageOf } from '../../errors.js';
import { DataFault } from './fault.js';
import { isBlank, RowCursor, rowOf, type Rows } from './rows.js';
import { readTables } from './tables.js';
import type { Cell, DataTable, Reading } from './types.js';
import { checkUnpackedSize } from './unpacked-size.js';

interface Sheet {
  sheet: string;
  packets: Uint8Array[];
}

export const isWorkbook = (bytes: Buffer): boolean => bytes.toString('hex', 0, 4) === '504b0304';

/** Excel's binary format, which also wraps a workbook that has a password. */
export const isOldWorkbook = (bytes: Buffer): boolean => bytes.toString('hex', 0, 4) === 'd0cf11e0';

function cellOf(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'string') return value;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid date' : value.toISOString();
  return typeof value === 'boolean' ? String(value) : '';
}

function* sheetRows(packets: Uint8Array[]): Rows {
  let line = 0;
  for (const packet of packets) {
    const rows = (deserialize(packet) as unknown[][]).map((values) => rowOf(values.map(cellOf), ++line));
    yield* rows.filter((row) => !isBlank(row));
    yield undefined;
  }
}

async function load(bytes: Buffer, signal?: AbortSignal): Promise<Sheet[]> {
  const worker = new Worker(new URL('sheet-worker.js', import.meta.url), { workerData: bytes, execArgv: [] });
  try {
    const [sheets] = (await once(worker, 'message', { signal })) as [Sheet[]];
    return sheets;
  } finally {
    // A fault of the workbook that shows after a cancellation has nobody left to hear it.
    await worker.on('error', () => undefined).terminate();
  }
}

async function sheetsOf(bytes: Buffer, { checkpoint, settings }: Reading): Promise<Sheet[]> {
  try {
    await checkUnpackedSize(bytes, checkpoint);
    return await load(bytes, settings.signal);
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
  for (const { sheet, packets } of await sheetsOf(bytes, reading)) {
    try {
      const cursor = new RowCursor(sheetRows(packets), reading.checkpoint);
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
