// A result as an SVG picture: a panel for each tensor, as curves over time or as bars for a steady state.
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

/** A component has the same colour and dash in every panel. */
function componentScales(result: Result) {
  const all = TENSORS.flatMap(({ name }) => componentsOf(result, name).map(({ component }) => component));
  const encoding = {
    field: 'component',
    type: 'nominal',
    scale: { domain: [...new Set(all)] },
    title: null,
  } as const;
  return { color: encoding, strokeDash: encoding };
}

function curves(result: Result, tensor: string, axis: string): Panel {
  const { time, series } = result;
  const stride = Math.ceil(time.length / MOST_POINTS);
  const rows = [...time.keys()].filter((row) => row % stride === 0 || row === time.length - 1);
  const values = componentsOf(result, tensor).flatMap(({ key, component }) =>
    rows.map((row) => ({ component, time: at(time, row), value: series[key]?.[row] })),
  );
  return {
    ...SIZE,
    data: { values },
    mark: { type: 'line', point: time.length <= 20 },
    encoding: {
      x: { field: 'time', type: 'quantitative', title: 'time / λ', scale: { nice: false }, axis: NUMBERS },
      y: { field: 'value', type: 'quantitative', title: axis, axis: NUMBERS },
      ...componentScales(result),
    },
  };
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
        encoding: { y: { ...y, field: 'value' }, color: { ...componentScales(result).color, legend: null } },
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
    title: { text: describeCase(result), subtitle, anchor: 'start', offset: 12, limit: 2.4 * SIZE.width },
    hconcat: TENSORS.map(({ name, axis }) => panel(result, name, axis)),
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
