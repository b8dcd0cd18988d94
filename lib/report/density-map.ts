// A result's distribution as a panel: a curve in one dimension, and a map in two.
import { at, largestMagnitude, sum } from '../numeric.js';
import type { Distribution } from '../result.js';
import { NUMBERS, SIZE, lines, type Panel } from './charts.js';
import { paint, type ColourScale } from './colour-scale.js';
import { colourBarLayer } from './field-map.js';

/** Each cell is drawn as a square of pixels, so that no viewer blurs it. */
const LEAST_PIXELS = 400;
const MAP_HEIGHT = 300;

const inDegrees = (angles: Float64Array): Float64Array => angles.map((angle) => (angle * 180) / Math.PI);

interface Side {
  title: string;
  /** The values at its start and its end, from the left or from the top. */
  ends: [number, number];
  cells: number;
  ticks?: number[];
}

async function map(density: Float64Array, across: Side, down: Side, title: string): Promise<Panel> {
  const zoom = Math.ceil(LEAST_PIXELS / down.cells);
  const raster = { columns: zoom * across.cells, rows: zoom * down.cells };
  const isFlipped = down.ends[0] > down.ends[1];
  const pixels = Float64Array.from({ length: raster.columns * raster.rows }, (_, pixel) => {
    const row = Math.floor(pixel / raster.columns / zoom);
    const column = Math.floor((pixel % raster.columns) / zoom);
    return at(density, (isFlipped ? down.cells - 1 - row : row) * across.cells + column);
  });
  const scale: ColourScale = { domain: [0, largestMagnitude(density) || 1], isDiverging: false };
  const along = (field: string, side: Side, domain: number[]) =>
    ({
      field,
      type: 'quantitative',
      title: side.title,
      scale: { domain, nice: false, zero: false },
      axis: { ...NUMBERS, grid: false, ...(side.ticks && { values: side.ticks }) },
    }) as const;
  const [[x, x2], [y2, y]] = [across.ends, down.ends];
  return {
    title: { text: title, anchor: 'start', frame: 'group', fontSize: 12 },
    width: (MAP_HEIGHT * across.cells) / down.cells,
    height: MAP_HEIGHT,
    layer: [
      {
        data: { values: [{ x, x2, y, y2, url: await paint(raster, pixels, scale) }] },
        mark: { type: 'image', aria: false, aspect: false },
        encoding: {
          x: along('x', across, [x, x2]),
          y: along('y', down, [y, y2]),
          x2: { field: 'x2' },
          y2: { field: 'y2' },
          url: { field: 'url' },
        },
      },
      colourBarLayer('density', scale, MAP_HEIGHT),
    ],
  };
}

function projected({ axes: { z }, density }: Distribution): Float64Array {
  if (!z) return density;
  const sums = new Float64Array(density.length / z.length);
  const thickness = at(z, 1) - at(z, 0);
  return sums.map(
    (_, cell) => thickness * sum(z.map((_height, layer) => at(density, layer * sums.length + cell))),
  );
}

/** @param length The unit of a connector. */
export async function densityPanel(distribution: Distribution, length: string): Promise<Panel> {
  const { axes } = distribution;
  const density = projected(distribution);
  const { azimuth, polar, x = density, y } = axes;
  const ticks = (count: number): number[] => Array.from({ length: count + 1 }, (_, i) => 45 * i);
  const round = 'angle about z, from x / degrees';
  if (azimuth && polar) {
    const across: Side = { title: round, ends: [0, 360], cells: azimuth.length, ticks: ticks(8) };
    const down: Side = {
      title: 'angle from z / degrees',
      ends: [0, 180],
      cells: polar.length,
      ticks: ticks(4),
    };
    return map(density, across, down, 'final distribution of directions');
  }
  const axis = azimuth
    ? { title: round, values: inDegrees(azimuth) }
    : { title: `Qx / ${length}`, values: x };
  if (!y) return lines(axis, 'final density', { density }, [], { size: { ...SIZE, width: 2 * SIZE.width } });
  const reach = (at(x, 1) - 3 * at(x, 0)) / 2;
  const across: Side = { title: axis.title, ends: [-reach, reach], cells: x.length };
  const down: Side = { title: `Qy / ${length}`, ends: [reach, -reach], cells: y.length };
  return map(density, across, down, 'final distribution of connectors');
}
