// The tables in a run of rows, and the text between them.
import { describeValue } from '../../case/validate.js';
import { DataFault } from './fault.js';
import { findHead, type Head } from './head.js';
import { textOf } from './metadata.js';
import { isNumber } from './numbers.js';
import { filledCells, type RowCursor } from './rows.js';
import { TableBuilder } from './table.js';
import type { DataTable, Format, Reading, Row } from './types.js';

const SUMMARY =
  /^(?:totals?|sum|mean|average|avg|median|min(?:imum)?|max(?:imum)?|std|st\.? ?dev|sd|count)[.:]?$/i;

const isSummary = ({ cells }: Row): boolean => SUMMARY.test(String(cells.find((cell) => cell !== '')));

/** A path may be called mean or max too, but then the row above has that name as well. */
async function isLoneAndLast(cursor: RowCursor, row: Row, previous?: Row): Promise<boolean> {
  if (!previous || previous.cells[0] === row.cells[0]) return false;
  const next = await cursor.fetch(1);
  return !next || (isSummary(next) && next.cells[0] !== row.cells[0]);
}

/** Whether a row below the table is a remark or a statistic, and not a measurement gone wrong. */
function isFooter(row: Row, previousLine: number): boolean {
  const cells = filledCells(row);
  if (row.isComment || isSummary(row)) return true;
  if (!/^[\p{L}*([=_©-]/u.test(String(cells[0]))) return false;
  const isSentence = row.text !== undefined && !cells.some(isNumber);
  return (
    cells.length === 1 || isSentence || (row.line > previousLine + 1 && cells.filter(isNumber).length < 2)
  );
}

/** Reads to the end of a table, and gives the head of the next. */
async function readBody(table: TableBuilder, cursor: RowCursor, format: Format, reading: Reading) {
  let previous: Row | undefined;
  /** Text that is harmless only if no more numbers follow. */
  let footer: Row | undefined;
  /** The rows before this line have been searched for a header. */
  let searched = 0;
  for (let row = cursor.peek(); row; row = cursor.peek() ?? (await cursor.fetch())) {
    const fits = table.fits(row) && !(isSummary(row) && (await isLoneAndLast(cursor, row, previous)));
    if (!fits && row.line >= searched && previous) {
      const head: Head | undefined = await findHead(cursor, reading.settings, (next) => table.fits(next));
      searched = head ? head.first.line + 1 : Infinity;
      if (head?.isNamed || (head?.header && !table.hasQuantities)) {
        if (!table.isContinuedBy(head)) return head;
        cursor.skip(head.length);
        continue;
      }
    }
    if (!fits && (row.isComment || (previous && isFooter(row, previous.line)))) {
      if (!row.isComment) footer ??= row;
      table.note(row);
    } else if (footer) {
      const text = describeValue(textOf(footer, format));
      throw new DataFault(
        `expected a row of numbers, got ${text}. Remove it, or put # before it`,
        footer.line,
      );
    } else {
      table.add(row);
      previous = row;
    }
    cursor.skip();
  }
  return undefined;
}

export async function readTables(cursor: RowCursor, format: Format, reading: Reading): Promise<DataTable[]> {
  const tables = [];
  let head = await findHead(cursor, reading.settings);
  while (head) {
    const table = new TableBuilder(head, format, reading);
    cursor.skip(head.length);
    head = await readBody(table, cursor, format, reading);
    tables.push(await table.finish());
  }
  return tables;
}
