// The small charts under the maps of a plane flow.
import { at, largestMagnitude } from '../numeric.js';
import type { Result } from '../result.js';
import { columnsUnder, lines, type Axis, type Panel } from './charts.js';
import { PLANE_GAUGES, historyKeys } from './describe.js';
import { printable } from './printable.js';

const SMALL = { width: 210, height: 140 };
/** A history that is this small beside the others is 0 by symmetry. */
const ROUNDING = 1e-10;
const ALONG_LINES = ['velocity.', 'pressure', 'stress.', 'order'];

type Columns = Record<string, Float64Array>;

function chart(x: Axis, quantity: string, columns: Columns, bounds: Result['error'] = {}): Panel {
  const labels = Object.keys(columns).filter(Boolean);
  const needsLegend = labels.some((label) => label !== quantity);
  return lines(x, quantity, columns, needsLegend ? labels : [], {
    size: SMALL,
    boundOf: (key) => bounds[key],
  });
}

/** Names that differ only in unprintable characters keep a curve each. */
function labelled(entries: [string, Float64Array][]): Columns {
  const columns: Columns = {};
  for (const [key, values] of entries) {
    let label = printable(key);
    while (label in columns) label += '′';
    columns[label] = values;
  }
  return columns;
}

export function historyCharts(result: Result): Panel[] {
  if (result.time.length === 0) return [];
  const time = { title: 'time / (L/U)', values: result.time };
  const historiesOf = (quantity: string): [string, Float64Array][] => {
    const keys = historyKeys(result, quantity);
    return Object.entries(result.series).filter(([key]) => keys.includes(key));
  };
  const greatest = Math.max(
    ...PLANE_GAUGES.flatMap(historiesOf).map(([, values]) => largestMagnitude(values)),
  );
  return PLANE_GAUGES.flatMap((quantity) => {
    const entries = historiesOf(quantity).filter(
      ([, values]) => largestMagnitude(values) > ROUNDING * greatest,
    );
    return entries.length > 0 ? [chart(time, quantity, labelled(entries), result.seriesError)] : [];
  });
}

/** The coordinate that varies along a line, or the distance if both do. */
function axisAlong(x: Float64Array, y: Float64Array): Axis {
  if (y.every((value) => value === y[0])) return { title: 'x / L', values: x };
  if (x.every((value) => value === x[0])) return { title: 'y / L', values: y };
  const values = x.map((value, i) => Math.hypot(value - at(x, 0), at(y, i) - at(y, 0)));
  return { title: 'distance / L', values };
}

/** The velocity, pressure, stress and order along one of the case's lines. */
export function lineCharts({ x, y, ...values }: Columns): Panel[] {
  if (!x || !y) return [];
  return ALONG_LINES.flatMap((prefix) => {
    const columns = columnsUnder(prefix, values);
    return Object.keys(columns).length > 0 ? [chart(axisAlong(x, y), prefix.replace('.', ''), columns)] : [];
  });
}
