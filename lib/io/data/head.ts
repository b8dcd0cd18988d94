// Where a table starts, and which of the rows above it are its header and its units.
import { DataFault } from './fault.js';
import { DATA_LIMITS } from './limits.js';
import { readHeading } from './names.js';
import { isMissing, isNumber, isText } from './numbers.js';
import type { Settings } from './options.js';
import { filledCells, type RowCursor, widthOf } from './rows.js';
import type { Row } from './types.js';
import { isUnit } from './units.js';

export interface Head {
  /** Titles, comments and parameters. */
  preamble: Row[];
  header?: Row;
  units?: Row;
  /** The header names a known quantity, or two if it is a comment. */
  isNamed: boolean;
  first: Row;
  /** How many rows come before the first. */
  length: number;
}

/** A header lies at most this far above its numbers. */
const REACH = 5;

function unitCount({ cells }: Row): number {
  const readsAsUnit = (text: string): boolean => isUnit(text) || /^\[.*\]$|^\(.*\)$/.test(text);
  return cells.filter((cell) => isText(cell) && readsAsUnit(String(cell))).length;
}

const isMostlyUnits = (row: Row): boolean => unitCount(row) > filledCells(row).length / 2;

/** A row of units may hold a 1 for a pure number. */
const hasNumbers = (row: Row): boolean =>
  row.cells.some(
    (cell) => isNumber(cell) && (String(cell) !== '1' || unitCount(row) < 1 || !isAllUnits(row)),
  );

const isAllUnits = ({ cells }: Row): boolean =>
  cells.every((cell) => isMissing(cell) || isUnit(String(cell)));

const isData = (row: Row): boolean => !row.isComment && hasNumbers(row);

function isLedByNumber(row: Row): boolean {
  const cells = filledCells(row);
  return isData(row) && !isText(cells[0]) && cells.filter((cell) => !isText(cell)).length > 1;
}

/** The positions of the cells that name a quantity. */
function namedIn({ cells }: Row, { columns }: Settings): number[] {
  const isNamed = (header: string): boolean => {
    const { meaning, stem } = readHeading(header);
    const isMapped =
      columns && !Array.isArray(columns) && [header, stem].some((key) => Object.hasOwn(columns, key));
    return meaning !== undefined || isMapped === true;
  };
  return cells.flatMap((cell, i) => (isText(cell) && isNamed(String(cell)) ? [i] : []));
}

function best(rows: Row[], score: (row: Row) => number): Row | undefined {
  const most = Math.max(1, ...rows.map(score));
  return rows.findLast((row) => score(row) === most);
}

function headOf(above: Row[], first: Row, settings: Settings): Head {
  const least = Math.min(2, first.cells.filter(isNumber).length);
  const near = above.slice(-REACH);
  // A row with numbers is a header only if it also names several quantities.
  const isNumeric = (row: Row): boolean => hasNumbers(row) && namedIn(row, settings).length < 2;
  const texts = near
    .slice(near.findLastIndex((row) => isNumeric(row) && !row.isComment) + 1)
    .filter((row) => !isNumeric(row) && !/^[\w ]+=/.test(String(row.cells[0])));
  // A comment that has more words than the table has columns is a sentence.
  const wide = texts.filter(
    (row) => filledCells(row).length >= least && !(row.isComment && widthOf(row) > first.cells.length),
  );
  const named = best(wide, (row) => namedIn(row, settings).length * (row.isComment ? 1 : 1.5));
  const header = named ?? wide.findLast((row) => !row.isComment && !isMostlyUnits(row));
  const below = header ? texts.slice(texts.indexOf(header) + 1) : wide;
  const units =
    best(below, (row) => (row.isComment && !isMostlyUnits(row) ? 0 : unitCount(row))) ??
    (header && below.find((row) => !row.isComment && wide.includes(row)));
  const preamble = above.filter((row) => row !== header && row !== units);
  const isNamed = named !== undefined && (!named.isComment || namedIn(named, settings).length > 1);
  return { preamble, header, units, isNamed, first, length: above.length };
}

/** Whether the first row has a number under a known name, and is more than a parameter under a title. */
function isNamedTable({ header, first }: Head, settings: Settings): boolean {
  const named = header ? namedIn(header, settings) : [];
  const isParameter = named.length < 2 && isText(filledCells(first)[0]) && filledCells(first).length < 3;
  return !isParameter && named.some((i) => isNumber(first.cells[i]));
}

/** A table with text in its first column, or with one column, none of whose names is known. */
function unnamedHead(rows: Row[], settings: Settings): Head | undefined {
  const last = rows.findLastIndex(isData);
  const start = rows.findLastIndex((row, i) => i < last && !row.isComment && !isData(row)) + 1;
  const index = rows.findIndex(
    (row, i) => isData(row) && (i >= start || row.cells.filter(isNumber).length > 1),
  );
  const first = rows[index];
  return first && headOf(rows.slice(0, index), first, settings);
}

/** Whether a row has numbers wherever a list of `columns` puts a quantity. */
function fitsList({ cells }: Row, { columns }: Settings): boolean {
  if (!Array.isArray(columns) || cells.filter(isNumber).length < 2) return false;
  return columns.every((name, i) => name === null || name === 'path' || isNumber(cells[i]));
}

/**
 * The head of the next table, if one lies ahead. No row is taken.
 * @param isMeasured Whether a row holds measurements, even with text in its first cell.
 */
export async function findHead(
  cursor: RowCursor,
  settings: Settings,
  isMeasured = (row: Row) => fitsList(row, settings),
): Promise<Head | undefined> {
  const rows: Row[] = [];
  for (let row = await cursor.fetch(); row; row = await cursor.fetch(rows.length)) {
    if (isData(row) && namedIn(row, settings).length < 2) {
      const near = headOf(rows.slice(-REACH), row, settings);
      if (isNamedTable(near, settings)) return headOf(rows, row, settings);
      if (isLedByNumber(row) || isMeasured(row)) {
        // Rows with a gap or a slip in them may come first, and are not titles.
        const start = rows.findLastIndex((above) => !isData(above) || isText(above.cells[0])) + 1;
        return headOf(rows.slice(0, start), rows[start] ?? row, settings);
      }
    }
    if (rows.push(row) <= DATA_LIMITS.textRows) continue;
    if (rows.some(isData)) break;
    throw new DataFault(
      `expected numbers after at most ${DATA_LIMITS.textRows} rows of text, got none`,
      row.line,
    );
  }
  return unnamedHead(rows, settings);
}
