// A result as a short table for a terminal.
import { at, clamp, linspace } from '../numeric.js';
import type { Result } from '../result.js';
import { describeCase, describeMethod, describeOutcome, nonzeroKeys } from './describe.js';

const MOST_TIME_ROWS = 6;
const TIME_COLUMNS = ['flowRate', 'stress.xx', 'stress.xy', 'N1', 'viscosity'];

/** Aligns rows of cells in columns. */
export function alignColumns(rows: readonly (readonly string[])[]): string {
  const widths = at(rows, 0).map((_, column) => Math.max(...rows.map((row) => at(row, column).length)));
  const line = (row: readonly string[]): string =>
    row.map((cell, i) => cell.padEnd(at(widths, i))).join('   ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}

/** A value to one digit beyond the first that its error touches, with a space where a sign would be. */
function showValue(value: number, error: number | undefined): string {
  const exponentOf = (number: number): number => Math.floor(Math.log10(Math.abs(number)));
  const digits = error ? clamp(exponentOf(value) - exponentOf(error) + 2, 1, 10) : 7;
  const text = Math.abs(value) < 1e-4 ? value.toExponential(digits - 1) : value.toPrecision(digits);
  return value === 0 ? ' 0' : text.replace(/^(?!-)/, ' ');
}

/** Rounded up, so that it is still a bound. */
function showError(error: number | undefined): string {
  if (error === undefined) return '';
  const unit = 10 ** (Math.floor(Math.log10(error)) - 1);
  return error === 0 ? '0' : (Math.ceil(error / unit) * unit).toExponential(1);
}

function timeTable(result: Result): string[] {
  const { time, series, error } = result;
  if (time.length < 2) return [];
  const shown = nonzeroKeys(result);
  const columns = Object.entries(series).filter(([key]) => TIME_COLUMNS.includes(key) && shown.includes(key));
  const rows = Array.from(
    linspace(0, time.length - 1, Math.min(MOST_TIME_ROWS, time.length)),
    Math.round,
  ).map((row) => [
    String(Number(at(time, row).toPrecision(6))),
    ...columns.map(([key, values]) => showValue(at(values, row), error[key])),
  ]);
  return [alignColumns([['time', ...columns.map(([key]) => ` ${key}`)], ...rows])];
}

function finalTable(result: Result): string[] {
  const { final, error } = result;
  const rows = nonzeroKeys(result).map((key) => {
    const value: unknown = final[key];
    return [
      key,
      typeof value === 'number' ? showValue(value, error[key]) : ` ${String(value)}`,
      showError(error[key]),
    ];
  });
  const heading = result.case.time === 'steady' ? 'steady' : 'at the end';
  const hasErrors = Object.keys(error).length > 0;
  return rows.length === 0
    ? []
    : [alignColumns([[heading, ' value', hasErrors ? 'error bound' : ''], ...rows])];
}

export function toTable(result: Result): string {
  const { seconds, unknowns } = result.info;
  const size = unknowns > 0 ? `${unknowns} unknowns, ` : '';
  const footer = `${describeMethod(result)}\n${describeOutcome(result)}; ${size}${seconds.toFixed(2)} s`;
  return `${[describeCase(result), ...timeTable(result), ...finalTable(result), footer].join('\n\n')}\n`;
}
