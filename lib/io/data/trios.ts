// The text export of TA Instruments' TRIOS: parameters, then a block for each step.
import { DataFault } from './fault.js';
import { DATA_LIMITS } from './limits.js';
import { metadataOf } from './metadata.js';
import { filledCells, RowCursor, type Rows } from './rows.js';
import { readTables } from './tables.js';
import { type DataTable, emptyRecord, type Format, type Reading, type Row } from './types.js';

/** Where the first step starts, or -1 in a file of another kind. */
export const firstStepIn = (text: string): number => text.search(/^"?\[step\]"?[\t ,;]*$/im);

function sectionOf(row: Row): string | undefined {
  const [cell] = row.cells;
  if (typeof cell !== 'string' || !cell.startsWith('[') || filledCells(row).length > 1) return undefined;
  return /^\[(.{3,})\]$/.exec(cell)?.[1]?.toLowerCase();
}

export async function readTrios(rows: Rows, format: Format, reading: Reading): Promise<DataTable[]> {
  const source = rows[Symbol.iterator]();
  let section: string | undefined = '';
  /** The rows up to the next section. */
  function* rest(): Rows {
    section = undefined;
    for (let next = source.next(); !next.done; next = source.next()) {
      section = next.value && sectionOf(next.value);
      if (section) return;
      yield next.value;
    }
  }

  const parameters: Row[] = [];
  const tables: DataTable[] = [];
  while ((section as string | undefined) !== undefined) {
    const isStep = section === 'step';
    const cursor = new RowCursor(rest(), reading.checkpoint);
    const title = await cursor.fetch();
    if (isStep && title) {
      const [name, ...more] = title.text === undefined ? filledCells(title) : [title.text];
      if (more.length === 0) cursor.skip();
      for (const table of await readTables(cursor, format, reading)) {
        if (more.length === 0) table.metadata['name'] = String(name);
        tables.push(table);
      }
    } else {
      for (let row = title; row; cursor.skip(), row = await cursor.fetch()) {
        if (parameters.push(row) <= DATA_LIMITS.textRows) continue;
        throw new DataFault(
          `expected at most ${DATA_LIMITS.textRows} rows outside the steps, got more`,
          row.line,
        );
      }
    }
  }
  // A rate among the settings of the whole procedure is not that of each step.
  const shared = metadataOf(parameters, format, reading.settings.decimal);
  delete shared['rate'];
  delete shared['flow'];
  return tables.map((table) => ({
    ...table,
    metadata: Object.assign(emptyRecord(), shared, table.metadata),
  }));
}
