// One field of a plane flow as a panel: colours, streamlines, the outline, axes and a colour bar.
import { at } from '../numeric.js';
import { NUMBERS, type Panel } from './charts.js';
import { chooseColourScale, paint, schemeOf, type ColourScale } from './colour-scale.js';
import type { Curve } from './curves.js';
import type { Frame } from './frame.js';
import { valuesOf, type Picture } from './picture-choice.js';

const SHORTEST_COLOUR_BAR = 90;
const POINTS_PER_TICK = { x: 70, y: 40 };

type Layer = Extract<Panel, { layer: unknown }>['layer'][number];

export type Drawing = Record<'main' | 'weak' | 'outline', Curve[]> & { ink?: string };

function curveLayer(curves: Curve[], stroke: string, strokeWidth: number, strokeDash?: number[]): Layer {
  const rounded = (coordinate: number): number => Math.round(10 * coordinate) / 10;
  const values = curves.flatMap((points, curve) =>
    points.map(([x, y], order) => ({ curve, order, x: rounded(x), y: rounded(y) })),
  );
  const onPage = { type: 'quantitative', scale: null, axis: null } as const;
  return {
    data: { values },
    mark: {
      type: 'line',
      aria: false,
      clip: true,
      stroke,
      strokeWidth,
      strokeJoin: 'round',
      ...(strokeDash && { strokeDash }),
    },
    encoding: {
      x: { field: 'x', ...onPage },
      y: { field: 'y', ...onPage },
      detail: { field: 'curve' },
      order: { field: 'order', type: 'quantitative' },
    },
  };
}

function imageLayer({ view: [xMin, xMax, yMin, yMax], width, height }: Frame, url: string): Layer {
  const along = (field: 'x' | 'y', domain: number[], length: number) =>
    ({
      field,
      type: 'quantitative',
      title: `${field} / L`,
      scale: { domain, nice: false, zero: false },
      axis: { ...NUMBERS, grid: false, tickCount: Math.max(2, Math.round(length / POINTS_PER_TICK[field])) },
    }) as const;
  return {
    data: { values: [{ x: xMin, x2: xMax, y: yMin, y2: yMax, url }] },
    mark: { type: 'image', aria: false, aspect: false },
    encoding: {
      x: along('x', [xMin, xMax], width),
      y: along('y', [yMin, yMax], height),
      x2: { field: 'x2' },
      y2: { field: 'y2' },
      url: { field: 'url' },
    },
  };
}

/** A layer with nothing in it but its legend. */
export function colourBarLayer(name: string, scale: ColourScale, height: number): Layer {
  const gradientLength = Math.max(SHORTEST_COLOUR_BAR, height - 20);
  const tickCount = Math.max(3, Math.round(gradientLength / 50));
  return {
    data: { values: [] },
    mark: { type: 'rect', aria: false },
    encoding: {
      color: {
        field: 'value',
        type: 'quantitative',
        scale: { domain: scale.domain, scheme: schemeOf(scale), nice: false, zero: false },
        legend: { title: name, titlePadding: 8, ...NUMBERS, gradientLength, tickCount },
      },
    },
  };
}

function describeClipping({ clippedFrom }: ColourScale): string | undefined {
  const [least, most] = clippedFrom?.map((value) => Number(value.toPrecision(3))) ?? [];
  return clippedFrom && `colours clipped: the values run from ${String(least)} to ${String(most)}`;
}

function nodesInView({ x, y, width, height }: Frame, values: Float64Array): Float64Array {
  // A node on the edge of the view may land just beyond it.
  const isWithin = (place: number, end: number): boolean => place > -1e-6 && place < end + 1e-6;
  return values.filter((_, node) => isWithin(at(x, node), width) && isWithin(at(y, node), height));
}

export async function fieldMap(picture: Picture, name: string, drawing: Drawing): Promise<Panel> {
  const { frame, raster } = picture;
  const { pixels, nodes } = valuesOf(picture, name);
  const scale = chooseColourScale(pixels, nodesInView(frame, nodes));
  const ink = drawing.ink ?? (scale.isDiverging ? 'rgba(0,0,0,0.6)' : 'rgba(255,255,255,0.8)');
  return {
    title: { text: name, subtitle: describeClipping(scale), anchor: 'start', frame: 'group', fontSize: 12 },
    width: frame.width,
    height: frame.height,
    view: { stroke: null },
    layer: [
      imageLayer(frame, await paint(raster, pixels, scale)),
      curveLayer(drawing.main, ink, 0.7),
      curveLayer(drawing.weak, ink, 0.7, [3, 1.5]),
      curveLayer(drawing.outline, 'black', 1.4),
      colourBarLayer(name, scale, frame.height),
    ],
  };
}
