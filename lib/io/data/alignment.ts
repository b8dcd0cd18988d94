// Signs that the cells of a text file are not under their headers, or not whole.
import { describeValue } from '../../case/validate.js';
import { DataFault } from './fault.js';
import type { Head } from './head.js';
import { isNumber } from './numbers.js';
import { widthOf } from './rows.js';
import type { Row } from './types.js';

/** Refuses a row that is wider than the header because a comma has split one of its numbers. */
export function checkCommas(row: Row, width: number, hasDecimalPoints: boolean): void {
  if (row.cells.length <= width || widthOf(row) <= width) return;
  const cells = row.cells.map(String);
  const isPointed = hasDecimalPoints || cells.some((cell) => cell.includes('.') && isNumber(cell));
  const tail = isPointed ? /^\d{3}(?:\.\d*)?$/ : /^\d+(?:e[+-]?\d+)?$/i;
  if (!cells.slice(width).some(isNumber)) return;
  if (!cells.some((cell, i) => /^[+-]?\d+$/.test(cell) && tail.test(cells[i + 1] ?? ''))) return;
  throw new DataFault(
    `expected ${width} cells, got ${widthOf(row)}: a comma may lie within a number. ` +
      'Save the file with semicolons, or give `delimiter`, or list every column in `columns`',
    row.line,
  );
}

/** Between blanks, an empty cell leaves no trace, and those after it move left. */
export function checkBlanks(row: Row, width: number): void {
  if (row.cells.length >= width) return;
  throw new DataFault(
    `expected ${width} cells, got ${row.cells.length}, and blanks do not show which is missing. ` +
      'Write NaN in its place, or give `delimiter` or `columns`',
    row.line,
  );
}

/** R leaves the header of its row numbers out, which would put every name one column too far left. */
export function checkRowNumbers({ header }: Head, rows: Row[]): void {
  if (!header || rows.length < 3) return;
  const isNumbered = (row: Row, i: number): boolean =>
    row.cells[0] === String(i + 1) && widthOf(row) === header.cells.length + 1 && isNumber(row.cells.at(-1));
  if (!rows.every(isNumbered)) return;
  throw new DataFault(
    'the rows have one cell more than the header: does the first only count them? ' +
      'List every column in `columns`, with null for one to skip',
    header.line,
  );
}

/** What follows the whole part of a number, with its digits made alike. */
const formOf = (cell: string): string => cell.replace(/^[+-]?\d+/, '').replace(/[\d+-]/g, '0');

/**
 * Refuses a last row that has fewer cells than those above it, or that stops short of their fixed format.
 * @param needed The cells up to the last column of numbers.
 */
export function checkLastRow(last: Row, above: Row[], needed: number): void {
  const count = last.cells.length;
  const cutOff = (sign: string, remedy: string): DataFault =>
    new DataFault(`the last row looks cut off: ${sign}. ${remedy}`, last.line);
  if (
    count < needed &&
    (last.isOpen || above.length > 0) &&
    above.every(({ cells }) => cells.length > count)
  ) {
    throw cutOff(`it has ${count} of ${needed} cells`, 'Complete or remove it');
  }
  if (!last.isOpen || count > needed || above.length < 2) return;
  const cell = String(last.cells.at(-1));
  const cells = above.map((row) => String(row.cells[count - 1] ?? ''));
  const form = formOf(cells[0] ?? '');
  // Only a fixed format writes a zero at the end of a fraction, or the same digits before each exponent.
  const isFixed =
    cells.every((other) => isNumber(other) && formOf(other) === form) &&
    cells.some((other) => /[.,]\d*(?:0$|\de)/i.test(other));
  if (isFixed && isNumber(cell) && formOf(cell) !== form && form.startsWith(formOf(cell))) {
    const sign = `${describeValue(cell)} is shorter than ${describeValue(cells.at(-1))} above it`;
    throw cutOff(sign, 'Complete or remove it, or end the line if it is whole');
  }
}
