// A comparison as a table, and as a picture in which its entries are overlaid.
import { at, twoDigits } from '../numeric.js';
import type { Result } from '../result.js';
import type { Deviation } from '../run/compare/deviations.js';
import type { Comparison } from '../run/compare/index.js';
import { NUMBERS, PAGE, SIZE, byComponent, pageTitle, render, shownRows, type Panel } from './charts.js';
import { describeCase } from './describe.js';
import { unitsOf } from './plot.js';
import { printable } from './printable.js';
import { alignColumns, withUnit } from './table.js';

/** The first few of these that the reference has are shown. */
const SHOWN = {
  quantities: [
    'drag',
    'torque',
    'vortexLength',
    'flowRate',
    'velocity.x',
    'stress',
    'viscosity',
    'N1',
    'endToEnd',
    'conformation',
    'orientation',
    'stretch',
  ],
  keys: [
    'drag',
    'torque',
    'vortexLength',
    'flowRate',
    'velocity.x',
    'stress.xy',
    'N1',
    'stress.xx',
    'endToEnd.xx',
    'conformation.xx',
    'orientation.xx',
    'stretch',
    'conformation.yy',
    'orientation.xy',
  ],
  count: 4,
};

function referenceOf({ entries, reference }: Comparison): Result {
  const { result } = at(entries, reference);
  if (!result) throw new TypeError('The reference of a comparison has no result');
  return result;
}

function showShare(share: number): string {
  return share >= 1e-4 ? `${twoDigits(100 * share)}%` : share.toExponential(0);
}

function showDeviation(deviation: Deviation | undefined): string {
  if (!deviation) return '';
  const { value, uncertainty } = deviation;
  return uncertainty !== null && value <= uncertainty ? `(${showShare(value)})` : showShare(value);
}

export function comparisonTable(comparison: Comparison): string {
  const { entries, reference } = comparison;
  const own = at(entries, reference).deviations;
  const quantities = SHOWN.quantities.filter((name) => name in own).slice(0, SHOWN.count);
  if ('distribution' in own) quantities.push('distribution');
  const rows = entries.map(({ name, result, failure, deviations }, i) => [
    name,
    ...quantities.map((quantity) => (i === reference ? 'reference' : showDeviation(deviations[quantity]))),
    result ? result.info.seconds.toFixed(3) : '',
    failure ? (result ? 'DID NOT MEET its tolerance' : 'not run') : '',
  ]);
  const legend =
    'Each is the largest difference from the reference, over the largest value of that.\n' +
    ('distribution' in own
      ? 'For the distribution both are root mean squares, on the grid that they share.\n'
      : '') +
    'One in brackets is within the numerical errors of the two runs.';
  const table = alignColumns([['', ...quantities, 'seconds', ''], ...rows]);
  return `${[describeCase(referenceOf(comparison)), table, legend].join('\n\n')}\n`;
}

/** A quantity against time, or else across a channel. */
function curveOf({ time, series, profile }: Result, key: string): [Float64Array, Float64Array] | undefined {
  const [x, y] = time.length > 1 && key in series ? [time, series[key]] : [profile?.['y'], profile?.[key]];
  return x && y && [x, y];
}

function overlay(named: readonly (readonly [string, Result])[], reference: Result, key: string): Panel {
  const style = { ...byComponent(named.map(([name]) => name)), legend: { labelLimit: 420 } };
  const y = {
    field: 'value',
    type: 'quantitative',
    title: withUnit(key, reference.units),
    axis: NUMBERS,
  } as const;
  const [abscissa] = curveOf(reference, key) ?? [];
  if (!abscissa) {
    const values = named.map(([component, { final }]) => ({ component, value: final[key] }));
    const x = { field: 'component', type: 'nominal', sort: null, axis: null } as const;
    return { ...SIZE, data: { values }, mark: 'bar', encoding: { x, y, color: style } };
  }
  const values = named.flatMap(([component, result]) => {
    const curve = curveOf(result, key);
    if (!curve) return [];
    const [xs, ys] = curve;
    return shownRows(xs).map((row) => ({ component, x: xs[row], value: ys[row] }));
  });
  const isResolved = 'Wi' in reference.case.flow;
  const ofTime = isResolved ? 'time / (L/U)' : unitsOf(reference).time;
  const title = abscissa === reference.time ? ofTime : 'y / L';
  const x = { field: 'x', type: 'quantitative', title, scale: { nice: false }, axis: NUMBERS } as const;
  return { ...SIZE, data: { values }, mark: 'line', encoding: { x, y, color: style, strokeDash: style } };
}

export function comparisonSvg(comparison: Comparison): Promise<string> {
  const reference = referenceOf(comparison);
  const named = comparison.entries.flatMap(({ name, result }) =>
    result ? [[printable(name), result] as const] : [],
  );
  const isWorthShowing = (key: string): boolean =>
    (curveOf(reference, key)?.[1] ?? [reference.final[key] ?? 0]).some(
      (value) => Math.abs(value) > (reference.error[key] ?? 0),
    );
  const keys = SHOWN.keys.filter(isWorthShowing).slice(0, SHOWN.count);
  const subtitle = `the reference is ${printable(at(comparison.entries, comparison.reference).name)}`;
  return render({
    title: pageTitle(describeCase(reference), subtitle, 2.8 * SIZE.width),
    concat: keys.map((key) => overlay(named, reference, key)),
    columns: 2,
    ...PAGE,
  });
}
