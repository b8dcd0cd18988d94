// Numbers as instruments, spreadsheets and people write them.
import type { Cell } from './types.js';

export type Decimal = '.' | ',';

export interface WrittenNumber {
  value: number;
  /** The decimal mark that the spelling shows, or that `value` assumes. */
  mark?: Decimal;
  /** As in 1,234: the mark may separate thousands instead. */
  isDoubtful?: boolean;
}

const LONGEST = 400;
const PLAIN = /^[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
const DOUBTFUL = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?$/;
const MISSING =
  /^(?:[-–—]*|[+-]?(?:nan|inf|infinity|∞)|n\/?a|n\.a\.|null|none|#(?:n\/a|nv|div\/0!|num!|value!))$/i;

const otherMark = (mark: Decimal): Decimal => (mark === '.' ? ',' : '.');

export const isMissing = (cell: Cell): boolean => typeof cell === 'string' && MISSING.test(cell);

function readPlain(text: string): WrittenNumber {
  const mark = text.includes('.') ? '.' : text.includes(',') ? ',' : undefined;
  const value = Number(mark === ',' ? text.replace(',', '.') : text);
  return { value, mark, isDoubtful: mark !== undefined && DOUBTFUL.test(text) };
}

function readGrouped(text: string): WrittenNumber | undefined {
  const [, whole, separator, mark, fraction = '0'] = GROUPED.exec(text) ?? [];
  if (whole === undefined || separator === mark) return undefined;
  const value = Number(`${whole.replace(/[^\d-]/g, '')}.${fraction}`);
  const implied = separator === '.' || separator === ',' ? otherMark(separator) : undefined;
  return { value, mark: (mark as Decimal | undefined) ?? implied };
}

/** With a typeset minus, Fortran's exponent, a power of ten, or separators of thousands. */
function readUnusual(text: string): WrittenNumber | undefined {
  if (!/^[\d+.,−–-]/.test(text)) return undefined;
  const usual = text
    .replace(/[⁺⁻⁰¹²³⁴-⁹]+$/, (power) => `^${power.normalize('NFKC')}`)
    .replace(/[−–]/g, '-')
    .replace(/(?<=[\d.])(?:d|\s?[x×*·]\s?10\^)(?=[+-]?\d+$)/i, 'e');
  return PLAIN.test(usual) ? readPlain(usual) : readGrouped(usual);
}

/**
 * The finite number in a cell, if it holds one.
 * @param decimal If given, a number that needs the other mark is none.
 */
export function readNumber(cell: Cell, decimal?: Decimal): WrittenNumber | undefined {
  if (typeof cell === 'number') return { value: cell };
  if (cell.length > LONGEST) return undefined;
  const number = PLAIN.test(cell) ? readPlain(cell) : readUnusual(cell);
  if (!number || !Number.isFinite(number.value)) return undefined;
  if (!decimal || !number.mark) return number;
  if (number.mark === decimal) return { value: number.value, mark: decimal };
  return number.isDoubtful ? { value: asThousands(number.value), mark: decimal } : undefined;
}

/** The other reading of a doubtful number. */
export const asThousands = (value: number): number => Math.round(value * 1000);

export const isNumber = (cell: Cell | undefined): boolean =>
  cell !== undefined && readNumber(cell) !== undefined;

export const isText = (cell: Cell | undefined): boolean =>
  cell !== undefined && !isNumber(cell) && !isMissing(cell);
