// A result as a short table for a terminal.
import { isPlaneFlow } from '../flows/registry.js';
import { at, clamp, linspace, roughly } from '../numeric.js';
import type { Result } from '../result.js';
import {
  PLANE_GAUGES,
  describeCase,
  describeFlowGroups,
  describeMethod,
  describeOutcome,
  historyKeys,
  nonzeroKeys,
} from './describe.js';
import { printable } from './printable.js';

const MOST_TIME_ROWS = 6;
const MOST_PATH_ROWS = 12;
const TIME_COLUMNS = [
  'flowRate',
  'stress.xx',
  'stress.xy',
  'N1',
  'viscosity',
  'birefringence',
  'orientation.xx',
  'orientation.xy',
  'order',
  'angle',
  'stretch',
];
const MOST_PLANE_COLUMNS = 6;

/** Aligns rows of cells in columns. A cell may hold a user's text. */
export function alignColumns(cells: readonly (readonly string[])[]): string {
  const rows = cells.map((row) => row.map(printable));
  const widths = at(rows, 0).map((_, column) => Math.max(...rows.map((row) => at(row, column).length)));
  const line = (row: readonly string[]): string =>
    row.map((cell, i) => cell.padEnd(at(widths, i))).join('   ');
  return rows.map((row) => line(row).trimEnd()).join('\n');
}

/** A value to one digit beyond the first that its error touches, with a space where a sign would be. */
export function showValue(value: number, error: number | undefined): string {
  const exponentOf = (number: number): number => Math.floor(Math.log10(Math.abs(number)));
  const digits = error ? clamp(exponentOf(value) - exponentOf(error) + 2, 1, 10) : 7;
  const text = Math.abs(value) < 1e-4 ? value.toExponential(digits - 1) : value.toPrecision(digits);
  // Symmetry's zeros come out as rounding.
  return Math.abs(value) <= 1e-6 * (error ?? 0) ? ' 0' : text.replace(/^(?!-)/, ' ');
}

export function withUnit(key: string, units: Result['units']): string {
  return units?.[key] ? `${key} / ${units[key]}` : key;
}

/** Rounded up, so that it is still a bound. */
function showError(error: number | undefined): string {
  if (error === undefined) return '';
  const unit = 10 ** (Math.floor(Math.log10(error)) - 1);
  return error === 0 ? '0' : (Math.ceil(error / unit) * unit).toExponential(1);
}

/** The totals come before single boundaries. A closed flow may have only its stream function to show. */
function planeTimeKeys(result: Result): string[] {
  const gauges = PLANE_GAUGES.flatMap((quantity) => historyKeys(result, quantity));
  const totals = gauges.filter((key) => PLANE_GAUGES.includes(key));
  const others = gauges.length > 0 ? ['N1'] : ['streamFunction.min', 'streamFunction.max', 'N1'];
  const keys = new Set([...totals, ...gauges, ...others.flatMap((key) => historyKeys(result, key))]);
  return [...keys].slice(0, MOST_PLANE_COLUMNS);
}

function timeTable(result: Result): string[] {
  const { time, series, error, units } = result;
  if (time.length < 2) return [];
  const shown = isPlaneFlow(result.case.flow.type)
    ? planeTimeKeys(result)
    : nonzeroKeys(result).filter((key) => TIME_COLUMNS.includes(key));
  const columns = Object.entries(series).filter(([key]) => shown.includes(key));
  const rows = Array.from(
    linspace(0, time.length - 1, Math.min(MOST_TIME_ROWS, time.length)),
    Math.round,
  ).map((row) => [
    String(Number(at(time, row).toPrecision(6))),
    ...columns.map(([key, values]) => showValue(at(values, row), error[key])),
  ]);
  return [
    alignColumns([[withUnit('time', units), ...columns.map(([key]) => ` ${withUnit(key, units)}`)], ...rows]),
  ];
}

export function finalRows(result: Result): string[][] {
  const { final, error, units, paths } = result;
  const rows = nonzeroKeys(result).map((key) => {
    const value: unknown = final[key];
    return [
      withUnit(key, units),
      typeof value === 'number' ? showValue(value, error[key]) : ` ${String(value)}`,
      showError(error[key]),
    ];
  });
  const heading = result.case.time === 'steady' ? 'steady' : 'at the end';
  const hasErrors = Object.keys(error).length > 0;
  return [[heading, paths ? ' mean of the paths' : ' value', hasErrors ? 'error bound' : ''], ...rows];
}

/** The first few paths of a history, each at its own end. */
export function pathRows(result: Result): string[][] {
  const { paths, error, units } = result;
  if (!paths) return [];
  const keys = nonzeroKeys(result).filter((key) => TIME_COLUMNS.includes(key));
  const rows = paths.names
    .slice(0, MOST_PATH_ROWS)
    .map((name, path) => [
      name,
      ...keys.map((key) => showValue(paths.final[key]?.[path] ?? NaN, error[key])),
    ]);
  const left = paths.names.length - rows.length;
  const rest = left > 0 ? [[`and ${left} more`, ...keys.map(() => '')]] : [];
  return [['path', ...keys.map((key) => ` ${withUnit(key, units)}`)], ...rows, ...rest];
}

export function levelRows({
  multilevel,
}: Result): { heading: string; rows: string[][]; summary: string } | undefined {
  if (!multilevel) return undefined;
  const { quantity, longestStep, levels, alpha, beta, gamma, saving } = multilevel;
  const rows = levels.map(({ level, samples, mean, variance, cost, kurtosis }) => [
    String(level),
    String(samples),
    mean.toExponential(3).replace(/^(?!-)/, ' '),
    variance.toExponential(2),
    String(Number(cost.toPrecision(4))),
    kurtosis.toFixed(1),
  ]);
  const rates = Object.entries({ alpha, beta, gamma }).map(
    ([name, rate]) => `${name} ${rate?.toFixed(2) ?? 'unknown'}`,
  );
  return {
    heading: `levels of ${quantity}, from steps of ${roughly(longestStep)}`,
    rows: [['level', 'samples', ' mean', 'variance', 'cost', 'kurtosis'], ...rows],
    summary: `${rates.join(', ')}; plain sampling on the finest level would cost ${roughly(saving)} times as much`,
  };
}

export function toTable(result: Result): string {
  const { seconds, unknowns } = result.info;
  const unit = result.reduction ? (result.info.method === 'pgd' ? 'products' : 'modes') : 'unknowns';
  const size = unknowns > 0 ? `${unknowns} ${unit}, ` : '';
  const outcome = `${describeOutcome(result)}; ${size}${seconds.toFixed(2)} s`;
  const footer = [describeMethod(result), outcome].filter(Boolean).join('\n');
  const groups = describeFlowGroups(result).map(alignColumns);
  const values = [finalRows(result), pathRows(result)].filter((rows) => rows.length > 1).map(alignColumns);
  const levels = levelRows(result);
  const ofLevels = levels ? [[levels.heading, alignColumns(levels.rows), levels.summary].join('\n')] : [];
  return `${[describeCase(result), ...groups, ...timeTable(result), ...values, ...ofLevels, footer].join('\n\n')}\n`;
}
