// What every picture is made with: line charts, and the page that holds the panels.
import type { TopLevelSpec } from 'vega-lite';

import { at } from '../numeric.js';

export const SIZE = { width: 340, height: 240 };
/** More points than this cannot be told apart in a panel. */
const MOST_POINTS = 2000;
export const NUMBERS = { format: '.6~g' };

export const OWN_LEGENDS = {
  scale: { color: 'independent', strokeDash: 'independent' },
} as const;

export type Panel = Extract<TopLevelSpec, { hconcat: unknown }>['hconcat'][number];

export function byComponent(domain: string[]) {
  return { field: 'component', type: 'nominal', scale: { domain }, title: null } as const;
}

export interface Axis {
  title: string;
  values: Float64Array;
}

/** An axis that spans more than this factor is logarithmic. */
const LINEAR_SPAN = 20;

/** @param leastPositive The share of the values that a logarithmic axis must be able to show. */
export function axisFor(values: readonly number[], leastPositive: number) {
  const positive = values.filter((value) => value > 0).sort((a, b) => a - b);
  const isWide =
    positive.length >= leastPositive * values.length &&
    (positive.at(-1) ?? 0) > LINEAR_SPAN * (positive[0] ?? 0);
  return {
    type: 'quantitative',
    scale: { type: isWide ? 'log' : 'linear' },
    axis: isWide ? { format: '.0~e', tickCount: 5 } : NUMBERS,
  } as const;
}

/** Evenly spaced places in a curve, and its last. */
export function shownRows(values: Float64Array): number[] {
  const stride = Math.ceil(values.length / MOST_POINTS);
  return [...values.keys()].filter((row) => row % stride === 0 || row === values.length - 1);
}

export interface LineStyle {
  size?: typeof SIZE;
  isLogarithmic?: boolean;
  hasZero?: boolean;
  /** Half the width of the band about a column. */
  boundOf?: (component: string) => number | undefined;
}

export function lines(
  x: Axis,
  yTitle: string,
  columns: Record<string, Float64Array>,
  legend: string[],
  { size = SIZE, isLogarithmic = false, hasZero = true, boundOf }: LineStyle = {},
): Panel {
  const rows = shownRows(x.values);
  const values = Object.entries(columns).flatMap(([component, column]) => {
    const bound = boundOf?.(component) ?? 0;
    return rows.map((row) => {
      const value = at(column, row);
      // On a logarithmic axis a band that reaches 0 is cut off a decade down.
      const low = isLogarithmic ? Math.max(value - bound, value / 10) : value - bound;
      return { component, x: at(x.values, row), value, low, high: value + bound };
    });
  });
  const style = { ...byComponent(legend), legend: { symbolType: 'stroke', symbolOpacity: 1 } } as const;
  const y = {
    type: 'quantitative',
    title: yTitle,
    axis: NUMBERS,
    ...(!hasZero && { scale: { zero: false } }),
    ...(isLogarithmic && { scale: { type: 'log' } as const }),
  } as const;
  const band = {
    mark: { type: 'area', opacity: 0.25 },
    encoding: {
      y: { ...y, field: 'low', stack: null },
      y2: { field: 'high' },
      ...(legend.length > 0 && { color: style }),
    },
  } as const;
  const curve = {
    mark: { type: 'line', point: x.values.length <= 20 },
    encoding: { y: { ...y, field: 'value' }, ...(legend.length > 0 && { color: style, strokeDash: style }) },
  } as const;
  return {
    ...size,
    data: { values: isLogarithmic ? values.filter(({ value }) => value > 0) : values },
    encoding: {
      x: { field: 'x', type: 'quantitative', title: x.title, scale: { nice: false }, axis: NUMBERS },
    },
    layer: values.some(({ value, high }) => high > value) ? [band, curve] : [curve],
  };
}

/** The columns whose keys start with `prefix`, under the rest of their keys. */
export function columnsUnder(
  prefix: string,
  columns: Record<string, Float64Array>,
): Record<string, Float64Array> {
  const found = Object.entries(columns).filter(([key]) => key.startsWith(prefix));
  const nonzero = found.filter(([, values]) => values.some((value) => value !== 0));
  return Object.fromEntries(
    (nonzero.length > 0 ? nonzero : found).map(([key, values]) => [key.slice(prefix.length), values]),
  );
}

export const PAGE = {
  padding: 12,
  config: {
    axis: { gridColor: '#eee', labelFontSize: 11, titleFontSize: 12 },
    legend: { labelFontSize: 12 },
  },
};

/** In pixels, as Vega estimates it. */
const TITLE_LETTER_WIDTH = 10.4;
const MOST_TITLE_LINES = 3;

export function pageTitle(title: string, subtitle: string | string[], width: number) {
  const text = [''];
  for (const phrase of title.split(/(?<=,) /)) {
    const joined = `${text.pop() ?? ''} ${phrase}`.trim();
    const overflows = joined.length * TITLE_LETTER_WIDTH > width && joined !== phrase;
    if (overflows && text.length + 1 < MOST_TITLE_LINES)
      text.push(joined.slice(0, -phrase.length - 1), phrase);
    else text.push(joined);
  }
  return { text, subtitle, anchor: 'start', offset: 12, limit: width } as const;
}

export async function render(spec: TopLevelSpec): Promise<string> {
  // Together these take longer to load than most cases take to run.
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const view = new vega.View(vega.parse(compile(spec).spec), { renderer: 'none' });
  try {
    return `${await view.toSVG()}\n`;
  } finally {
    view.finalize();
  }
}
