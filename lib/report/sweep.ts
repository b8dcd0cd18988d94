// The final values of a sweep's cases, as a table, as curves, and for rods as a map of their regimes.
import { csvHeading, csvLine } from '../io/formats.js';
import { at } from '../numeric.js';
import type { Result } from '../result.js';
import { unitOfSetting } from '../si-units.js';
import type { SweepRow } from '../sweep-row.js';
import {
  NUMBERS,
  OWN_LEGENDS,
  PAGE,
  SIZE,
  axisFor,
  byComponent,
  pageTitle,
  render,
  type Panel,
} from './charts.js';
import { printable } from './printable.js';
import { alignColumns, showValue, withUnit } from './table.js';

/** What is kept of a row, so that a long sweep does not hold every series. */
export interface Summary extends Pick<Result, 'final' | 'error' | 'units'> {
  values: SweepRow['values'];
  failure: SweepRow['error'];
  title: string;
}

/** The first few of these that the cases have are shown. */
const SHOWN = {
  keys: [
    'storageModulus',
    'lossModulus',
    'drag',
    'torque',
    'vortexLength',
    'flowRate',
    'viscosity',
    'meanShearStress',
    'stress.xy',
    'meanN1',
    'N1',
    'order',
    'stretch',
    'stress.xx',
  ],
  count: 4,
};
const MOST_CURVES = 20;

export function summaryOf({ values, result, error: failure }: SweepRow): Summary {
  const { final = {}, error = {}, units, case: input } = result ?? {};
  return {
    values,
    failure,
    final,
    error,
    ...(units && { units }),
    title: input ? `${input.model.type} in ${input.flow.type}` : '',
  };
}

function unitsOf(rows: readonly Summary[]): Result['units'] {
  // A row may lack a quantity, as one at rate 0 does the viscosity.
  let units: Result['units'];
  for (const row of rows) if (row.units) units = Object.assign(units ?? {}, row.units);
  const ofPaths = pathsOf(rows).flatMap((path) => {
    const unit = unitOfSetting(path);
    return unit ? [[path, unit] as const] : [];
  });
  return units && { ...units, ...Object.fromEntries(ofPaths) };
}

function pathsOf(rows: readonly Summary[]): string[] {
  return Object.keys(rows[0]?.values ?? {});
}

function showSetting(value: unknown): string {
  if (typeof value === 'number') return String(Number(value.toPrecision(6)));
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}

function shownKeys(rows: readonly Summary[]): string[] {
  const isSeen = (key: string): boolean =>
    rows.some(({ final, error }) => Math.abs(final[key] ?? 0) > (error[key] ?? 0));
  return SHOWN.keys.filter(isSeen).slice(0, SHOWN.count);
}

function hasRegimes(rows: readonly Summary[]): boolean {
  return rows.some(({ final: { regime } }) => regime !== undefined && regime !== 'driven');
}

export function sweepTable(rows: readonly Summary[]): string {
  const [paths, keys, units, isOfRegimes] = [pathsOf(rows), shownKeys(rows), unitsOf(rows), hasRegimes(rows)];
  const lines = rows.map(({ values, final, error, failure }) => [
    ...paths.map((path) => showSetting(values[path])),
    ...keys.map((key) => (final[key] === undefined ? '' : showValue(final[key], error[key]))),
    ...(isOfRegimes ? [final.regime ?? ''] : []),
    failure ? `FAILED: ${failure.name}` : '',
  ]);
  const heading = [
    ...paths.map((path) => withUnit(path, units)),
    ...keys.map((key) => ` ${withUnit(key, units)}`),
    ...(isOfRegimes ? ['regime'] : []),
    '',
  ];
  return `${alignColumns([heading, ...lines])}\n`;
}

/** A row for each case: its settings, its final values, their errors, and why it failed if it did. */
export function sweepCsv(rows: readonly Summary[]): string {
  const keysOf = (part: 'final' | 'error'): string[] => {
    const keys = new Set<string>();
    for (const row of rows) for (const key of Object.keys(row[part])) keys.add(key);
    return [...keys];
  };
  const [paths, keys, bounded, units] = [pathsOf(rows), keysOf('final'), keysOf('error'), unitsOf(rows)];
  const cellOf = (value: unknown): unknown => (typeof value === 'number' ? value : showSetting(value));
  const lines = rows.map(({ values, final, error, failure }) =>
    csvLine([
      ...paths.map((path) => cellOf(values[path])),
      ...keys.map((key) => final[key]),
      ...bounded.map((key) => error[key]),
      failure?.message,
    ]),
  );
  const headings = [
    ...[...paths, ...keys].map((key) => csvHeading(key, units)),
    ...bounded.map((key) => `error.${csvHeading(key, units)}`),
    'failure',
  ];
  return csvLine(headings) + lines.join('');
}

/** The paths that hold numbers, those with the most values first. */
function numericPaths(rows: readonly Summary[]): string[] {
  const countOf = (path: string): number => new Set(rows.map(({ values }) => values[path])).size;
  return pathsOf(rows)
    .filter((path) => rows.every(({ values }) => typeof values[path] === 'number'))
    .sort((a, b) => countOf(b) - countOf(a));
}

function labelOf({ values }: Summary, without: string): string {
  const others = Object.entries(values).filter(([path]) => path !== without);
  return printable(others.map(([path, value]) => `${path} ${showSetting(value)}`).join(', '));
}

/** A case that failed leaves a gap. */
function curvePanel(rows: readonly Summary[], path: string, key: string): Panel {
  const units = unitsOf(rows);
  const labels = [...new Set(rows.map((row) => labelOf(row, path)))].slice(0, MOST_CURVES);
  const values = rows
    .map((row) => {
      const [value = null, error = 0] = row.failure ? [] : [row.final[key], row.error[key]];
      return { component: labelOf(row, path), x: Number(row.values[path]), value, error };
    })
    .filter(({ component }) => labels.includes(component));
  const known = values.flatMap(({ value }) => value ?? []);
  const x = {
    field: 'x',
    title: withUnit(path, units),
    ...axisFor(
      values.map((point) => point.x),
      1,
    ),
  };
  const y = { title: withUnit(key, units), ...axisFor(known, 1) };
  const lowest = (value: number): number => (y.scale.type === 'log' ? value / 10 : -Infinity);
  const bounded = values.map(({ value, error, ...rest }) => ({
    ...rest,
    value,
    ...(value !== null && { low: Math.max(value - error, lowest(value)), high: value + error }),
  }));
  const color = labels.length > 1 && {
    color: { ...byComponent(labels), legend: { labelLimit: SIZE.width } },
  };
  return {
    ...SIZE,
    data: { values: bounded },
    encoding: { x, ...color },
    layer: [
      {
        mark: { type: 'line', point: values.length <= 50 * labels.length },
        encoding: { y: { ...y, field: 'value' } },
      },
      { mark: 'rule', encoding: { y: { ...y, field: 'low' }, y2: { field: 'high' } } },
    ],
  };
}

function regimeMap(rows: readonly Summary[], path: string): Panel {
  const [other, ...more] = pathsOf(rows).filter((name) => name !== path);
  const isOfTwo = other !== undefined && more.length === 0;
  const values = rows.map((row) => ({
    x: row.values[path],
    y: isOfTwo ? showSetting(row.values[other]) : labelOf(row, path),
    regime: row.failure ? 'no answer' : (row.final.regime ?? 'steady'),
  }));
  return {
    width: 1.6 * SIZE.width,
    height: SIZE.height,
    data: { values },
    mark: { type: 'rect', stroke: 'white' },
    encoding: {
      x: {
        field: 'x',
        type: 'ordinal',
        title: path,
        axis: { ...NUMBERS, format: '.3~g', labelAngle: 0, labelOverlap: true },
      },
      y: {
        field: 'y',
        type: 'ordinal',
        sort: [...new Set(values.map(({ y }) => y))].reverse(),
        title: isOfTwo ? other : null,
      },
      color: { field: 'regime', type: 'nominal', title: 'regime' },
    },
  };
}

export function sweepSvg(rows: readonly Summary[]): Promise<string> {
  const [path] = numericPaths(rows);
  if (path === undefined) throw new Error('a plot needs a path whose values are numbers');
  const failures = rows.filter(({ failure }) => failure).length;
  if (failures === rows.length) throw new Error('no case has an answer to plot');
  const curves = { concat: shownKeys(rows).map((key) => curvePanel(rows, path, key)), columns: 2 };
  const curveCount = new Set(rows.map((row) => labelOf(row, path))).size;
  const notes = [
    `${rows.length} cases`,
    ...(failures > 0 ? [`${failures} failed, and leave gaps`] : []),
    ...(curveCount > MOST_CURVES ? [`the first ${MOST_CURVES} of ${curveCount} curves`] : []),
  ];
  const titles = [...new Set(rows.map(({ title }) => title))].filter(Boolean);
  return render({
    title: pageTitle(
      titles.length === 1 ? at(titles, 0) : titles.join(', '),
      notes.join('; '),
      2.4 * SIZE.width,
    ),
    vconcat: [...(hasRegimes(rows) ? [regimeMap(rows, path)] : []), curves],
    resolve: OWN_LEGENDS,
    ...PAGE,
  });
}
