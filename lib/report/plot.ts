// A result as an SVG picture: a panel for each tensor, as curves over time or as bars for a steady state;
// for a channel, its profiles.
import type { TopLevelSpec } from 'vega-lite';

import { at } from '../numeric.js';
import type { Result } from '../result.js';
import { describeCase, describeOutcome, nonzeroKeys } from './describe.js';

const SIZE = { width: 340, height: 240 };
/** More points than this cannot be told apart in a panel. */
const MOST_POINTS = 2000;
const TENSORS = [
  { name: 'stress', axis: 'stress / nkT' },
  { name: 'conformation', axis: 'conformation ⟨QQ⟩ / (kT/H)' },
];
const NUMBERS = { format: '.6~g' };

type Panel = Extract<TopLevelSpec, { hconcat: unknown }>['hconcat'][number];

function componentsOf(result: Result, tensor: string): { key: string; component: string }[] {
  const ofTensor = (key: string): boolean => key.startsWith(`${tensor}.`);
  const nonzero = nonzeroKeys(result).filter(ofTensor);
  const keys = nonzero.length > 0 ? nonzero : Object.keys(result.series).filter(ofTensor);
  return keys.map((key) => ({ key, component: key.slice(tensor.length + 1) }));
}

/** So that a component has the same colour and dash in every panel. */
function allComponents(result: Result): string[] {
  return [
    ...new Set(TENSORS.flatMap(({ name }) => componentsOf(result, name).map(({ component }) => component))),
  ];
}

function byComponent(domain: string[]) {
  return { field: 'component', type: 'nominal', scale: { domain }, title: null } as const;
}

interface Axis {
  title: string;
  values: Float64Array;
}

function lines(x: Axis, yTitle: string, columns: Record<string, Float64Array>, legend: string[]): Panel {
  const stride = Math.ceil(x.values.length / MOST_POINTS);
  const rows = [...x.values.keys()].filter((row) => row % stride === 0 || row === x.values.length - 1);
  const values = Object.entries(columns).flatMap(([component, column]) =>
    rows.map((row) => ({ component, x: at(x.values, row), value: at(column, row) })),
  );
  const style = byComponent(legend);
  return {
    ...SIZE,
    data: { values },
    mark: { type: 'line', point: x.values.length <= 20 },
    encoding: {
      x: { field: 'x', type: 'quantitative', title: x.title, scale: { nice: false }, axis: NUMBERS },
      y: { field: 'value', type: 'quantitative', title: yTitle, axis: NUMBERS },
      ...(legend.length > 0 && { color: style, strokeDash: style }),
    },
  };
}

/** The columns whose keys start with `prefix`, under the rest of their keys. */
function columnsUnder(prefix: string, columns: Record<string, Float64Array>): Record<string, Float64Array> {
  const found = Object.entries(columns).filter(([key]) => key.startsWith(prefix));
  const nonzero = found.filter(([, values]) => values.some((value) => value !== 0));
  return Object.fromEntries(
    (nonzero.length > 0 ? nonzero : found).map(([key, values]) => [key.slice(prefix.length), values]),
  );
}

function curves(result: Result, tensor: string, axis: string): Panel {
  const time = { title: 'time / λ', values: result.time };
  return lines(time, axis, columnsUnder(`${tensor}.`, result.series), allComponents(result));
}

/** The velocity and the stress across a channel at the end, and how the velocity got there. */
function channelPanels({ time, series }: Result, profile: Record<string, Float64Array>): Panel[] {
  const panel = (x: Axis, title: string, columns: Record<string, Float64Array>): Panel =>
    lines(x, title, columns, Object.keys(columns).filter(Boolean));
  const y = { title: 'y / L', values: profile['y'] ?? new Float64Array(0) };
  const profiles = [
    panel(y, 'final velocity / U', columnsUnder('velocity.x', profile)),
    panel(y, 'final stress / nkT', columnsUnder('stress.', profile)),
  ];
  if (time.length === 0) return profiles;
  const atProbes = Object.entries(columnsUnder('velocity.x@', series)).map(
    ([place, values]) => [`y = ${place}`, values] as const,
  );
  const velocities = { mean: series['flowRate'] ?? time, ...Object.fromEntries(atProbes) };
  return [panel({ title: 'time / (L/U)', values: time }, 'velocity / U', velocities), ...profiles];
}

function bars(result: Result, tensor: string, axis: string): Panel {
  const values = componentsOf(result, tensor).map(({ key, component }) => {
    const [value, error] = [result.final[key] ?? 0, result.error[key] ?? 0];
    return { component, value, low: value - error, high: value + error, top: Math.max(0, value + error) };
  });
  const y = { type: 'quantitative', title: axis, axis: NUMBERS } as const;
  return {
    ...SIZE,
    data: { values },
    encoding: {
      x: { field: 'component', type: 'nominal', sort: null, title: null, axis: { labelAngle: 0 } },
    },
    layer: [
      {
        mark: 'bar',
        encoding: {
          y: { ...y, field: 'value' },
          color: { ...byComponent(allComponents(result)), legend: null },
        },
      },
      {
        mark: { type: 'text', dy: -8 },
        encoding: {
          y: { ...y, field: 'top' },
          text: { field: 'value', type: 'quantitative', format: '.4~g' },
        },
      },
      { mark: 'rule', encoding: { y: { ...y, field: 'low' }, y2: { field: 'high' } } },
    ],
  };
}

export async function toSvg(result: Result): Promise<string> {
  // Together these take longer to load than most cases take to run.
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const panel = result.time.length > 0 ? curves : bars;
  const subtitle = `${result.info.method}, ${describeOutcome(result)}`;
  const spec: TopLevelSpec = {
    title: {
      text: describeCase(result),
      subtitle,
      anchor: 'start',
      offset: 12,
      limit: (result.profile && result.time.length > 0 ? 4.8 : 3.2) * SIZE.width,
    },
    ...(result.profile
      ? {
          hconcat: channelPanels(result, result.profile),
          resolve: { scale: { color: 'independent', strokeDash: 'independent' } },
        }
      : { hconcat: TENSORS.map(({ name, axis }) => panel(result, name, axis)) }),
    padding: 12,
    config: {
      axis: { gridColor: '#eee', labelFontSize: 11, titleFontSize: 12 },
      legend: { labelFontSize: 12 },
    },
  };
  const view = new vega.View(vega.parse(compile(spec).spec), { renderer: 'none' });
  try {
    return `${await view.toSVG()}\n`;
  } finally {
    view.finalize();
  }
}
