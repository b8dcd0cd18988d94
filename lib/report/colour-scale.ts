// The colours of a map.
import { at, clamp } from '../numeric.js';
import type { Raster } from './raster.js';

/** The share of the area, at each end of the range, that a singularity may take up. */
const TAIL = 0.005;
/** A tail is cut off only if it is longer than this share of all the rest. */
const LONGEST_TAIL = 0.5;
/** A field counts as having both signs if the lesser reaches this share of the greater. */
const LEAST_OPPOSITE = 0.1;
/** Differences below this share of the values are rounding. */
const ROUNDING = 1e-9;
/** One more entry of a PNG's palette is left for where there is no fluid. */
const SHADES = 255;

type Range = [least: number, most: number];

export interface ColourScale {
  domain: Range;
  isDiverging: boolean;
  /** The whole range of the field, if the domain leaves some of it out. */
  clippedFrom?: Range;
}

/** Of the finite values. */
export function rangeOf(...lists: Float64Array[]): Range {
  let [least, most] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) {
      if (!Number.isFinite(value)) continue;
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
  }
  return [least, most];
}

/**
 * @param pixels Evenly spread values, so that a mesh refined at a corner gives the corner no more weight.
 * @param nodes The values at the nodes in view, which catch a peak narrower than a pixel.
 */
export function chooseColourScale(pixels: Float64Array, nodes: Float64Array): ColourScale {
  const sorted = pixels.filter(Number.isFinite).sort();
  if (sorted.length === 0) return { domain: [0, 1], isDiverging: false };
  const [least, most] = rangeOf(sorted, nodes);
  const rounding = ROUNDING * Math.max(-least, most);
  if (most - least <= rounding) {
    const margin = Math.abs(most) / 10 || 1;
    return { domain: [most - margin, most + margin], isDiverging: most === 0 };
  }

  const tail = Math.floor(TAIL * sorted.length);
  const [bulkLow, bulkHigh] = [at(sorted, tail), at(sorted, sorted.length - 1 - tail)];
  const reach = bulkHigh - bulkLow > rounding ? LONGEST_TAIL * (bulkHigh - bulkLow) : Infinity;
  const low = bulkLow - least > reach ? bulkLow : least;
  const high = most - bulkHigh > reach ? bulkHigh : most;

  const largest = Math.max(-low, high);
  const isDiverging = Math.min(-low, high) > LEAST_OPPOSITE * largest;
  const domain: Range = isDiverging ? [-largest, largest] : [low, high];
  const isClipped = least < domain[0] || most > domain[1];
  return { domain, isDiverging, ...(isClipped && { clippedFrom: [least, most] }) };
}

export function schemeOf({ isDiverging }: ColourScale): 'blueorange' | 'viridis' {
  return isDiverging ? 'blueorange' : 'viridis';
}

/** The pixels in colour, as the data URL of a PNG. */
export async function paint(
  { columns, rows }: Pick<Raster, 'columns' | 'rows'>,
  pixels: Float64Array,
  scale: ColourScale,
): Promise<string> {
  const [vega, { encode }] = await Promise.all([import('vega'), import('fast-png')]);
  // Vega's own scheme, so that the map and its colour bar agree. It gives "rgb(r, g, b)".
  const colourAt = vega.scheme(schemeOf(scale)) as (share: number) => string;
  const channelsOf = (colour: string): number[] => Array.from(colour.matchAll(/\d+/g), Number);
  const shades = Array.from({ length: SHADES }, (_, i) => [...channelsOf(colourAt(i / (SHADES - 1))), 255]);
  const palette = [[255, 255, 255, 0], ...shades];

  const [low, high] = scale.domain;
  const data = new Uint8Array(pixels.length);
  pixels.forEach((value, pixel) => {
    if (Number.isNaN(value)) return;
    data[pixel] = 1 + Math.round((SHADES - 1) * clamp((value - low) / (high - low), 0, 1));
  });
  const png = encode({ width: columns, height: rows, data, channels: 1, depth: 8, palette });
  return `data:image/png;base64,${Buffer.from(png).toString('base64')}`;
}
