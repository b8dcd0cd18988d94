// Couette flow that starts as two bands, with waves on the interface between them (Helzel and Otto, 2006, section 6.2).
// It is periodic in x, and the walls are at y = 0 and 1.
import { z } from 'zod';

import { integerIn, numberIn, rate, record, variant } from '../../../case/fields.js';
import { unexpected } from '../../../case/validate.js';
import { gridLines, type Block } from '../../../mesh/blocks.js';
import type { Point } from '../../../mesh/mesh.js';
import { linspace, sum } from '../../../numeric.js';
import { defineFlow } from '../../flow.js';
import type { Condition, Domain, StationGauge } from '../domain.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, planeFlow } from '../plane-flow.js';

const wave = record({
  number: integerIn(1, 50).describe('Of its periods in the length'),
  amplitude: numberIn(-0.25, 0.25),
});
const wavesError = { error: 'a list of 1 to 8 of {number, amplitude}' };
const schema = variant('shear-bands', {
  ...planeShape,
  rates: z
    .tuple([rate, rate], { error: 'two rates' })
    .describe('Those under which the lower and the upper band have settled'),
  speed: rate.optional().describe('Of the upper wall. The default is what the two rates give'),
  interface: numberIn(0.05, 0.95).default(0.8).describe('Its mean height'),
  length: numberIn(0.1, 20).default(2).describe('The period along x'),
  waves: z
    .array(wave, wavesError)
    .min(1, wavesError)
    .max(8, wavesError)
    .default([{ number: 10, amplitude: 0.01 }]),
});
type Spec = z.output<typeof schema>;

const CELLS_PER_WAVE = 4;
const STATIONS = 400;

function heightAt({ interface: mean, length, waves }: Spec, x: number): number {
  return (
    mean +
    sum(waves.map(({ number, amplitude }) => amplitude * Math.sin((2 * Math.PI * number * x) / length)))
  );
}

/** The interface starts on a line of the mesh. */
function bandBlocks(spec: Spec, size: number): Block[] {
  const columns = Math.max(12, CELLS_PER_WAVE * Math.max(...spec.waves.map(({ number }) => number)));
  const xs = [...linspace(0, spec.length, 1 + Math.ceil(columns / size))];
  const away = (thickness: number): number[] =>
    gridLines(0, thickness, (distance) => size * (0.015 + 0.5 * distance)).map((line) => line / thickness);
  const ends = { left: 'left', right: 'right' };
  const lower = away(spec.interface).map((share) => 1 - share);
  return [
    {
      map: (x, share) => [x, share * heightAt(spec, x)],
      s: xs,
      t: lower.reverse(),
      sides: { ...ends, bottom: 'bottom' },
    },
    {
      map: (x, share) => [x, share + (1 - share) * heightAt(spec, x)],
      s: xs,
      t: away(1 - spec.interface),
      sides: { ...ends, top: 'top' },
    },
  ];
}

/** The amplitude of one wave in the stream function, at the interface's mean height. */
function waveGauge({ interface: mean, length }: Spec, number: number): StationGauge {
  const shares = linspace(0, 1, STATIONS + 1).subarray(1);
  const amountOf = (psi: Float64Array, shape: (angle: number) => number): number =>
    (2 * sum(Array.from(psi, (value, i) => value * shape((2 * Math.PI * number * (i + 1)) / STATIONS)))) /
    STATIONS;
  return {
    key: `wave@${number}`,
    quantity: 'streamFunction',
    stations: Array.from(shares, (share): Point => [share * length, mean]),
    scale: 'streamFunction',
    valuesFrom: (psi) => Float64Array.of(Math.hypot(amountOf(psi, Math.cos), amountOf(psi, Math.sin))),
  };
}

export const shearBands = defineFlow({
  schema,
  summary: 'Between sliding walls, from two shear bands with a wavy interface',
  create(spec, model) {
    const { rates, interface: mean, length, waves } = spec;
    if (!model.microstructure) throw unexpected('flow.type', 'couette for a Newtonian fluid', spec.type);
    const room = Math.min(mean, 1 - mean) / 2;
    if (sum(waves.map(({ amplitude }) => Math.abs(amplitude))) > room)
      throw unexpected(
        'flow.waves',
        `amplitudes that add up to at most ${Number(room.toPrecision(6))}`,
        waves,
      );
    const { speed = rates[0] * mean + rates[1] * (1 - mean) } = spec;
    const fastest = Math.max(...[speed, ...rates].map(Math.abs));
    if (fastest === 0) throw unexpected('flow.rates', 'rates or a speed that are not all 0', rates);
    const domain: Domain = {
      ...blockMeshes((size) => bandBlocks(spec, size)),
      conditions: new Map<string, Condition>([
        ['bottom', { kind: 'wall' }],
        ['top', { kind: 'wall', velocityAt: () => [speed, 0] }],
        ['left', { kind: 'periodic', partner: 'right' }],
        ['right', { kind: 'periodic', partner: 'left' }],
      ]),
      startRateAt: ([x, y]) => (y < heightAt(spec, x) ? rates[0] : rates[1]),
      loads: [{ key: 'drag', boundary: 'bottom', load: 'drag', factor: 1 / length }],
      gauges: [...new Set(waves.map(({ number }) => number))].map((number) => waveGauge(spec, number)),
      isHalf: false,
      view: [0, length, 0, 1],
      shearRate: 2 * fastest,
      longestStep: 0.3 / fastest,
      isSingular: true,
      warnings: [],
    };
    const flow = planeFlow(spec, model, domain);
    return { ...flow, defaults: { ...flow.defaults, speed } };
  },
});
