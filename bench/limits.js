// The hot kernels against what the core can do, and the cost of starting at all.
import { execFileSync } from 'node:child_process';

import { createField, simulate } from '../dist/index.js';
import { basisSize } from '../dist/methods/spectral/cost.js';
import { stepCost } from './plane.js';
import { against, report } from './report.js';
import { median, mediansOf, pathOf, scalarBaseline, timeOurs } from './timing.js';

/** @typedef {import('../dist/index.js').Case} Case */

/**
 * Counted from the source, with a division or a root as one. Philox's integer work is left out, though it shares the
 * vector units. A link of a chain takes the dumbbell's step, a second sweep, and four normal numbers.
 */
const FLOPS = { dumbbellStep: 107, linkStep: 250 };
/** For each unknown, the flow term has 13 angular and 8 radial products, and a relaxation 3 beside its dense rows. */
const FIELD_PRODUCTS = { flow: 21, relaxation: 3 };
const POINTS_IN_A_CELL = 6;
const SHEAR = /** @type {const} */ ({ type: 'shear', rate: 10 });

const secondsOf = async (/** @type {Case} */ input) =>
  (await timeOurs(async () => (await simulate(input, { threads: 1 })).info.unknowns)).seconds;

/** @param {{ degree: number, maxOrder: number }} basis */
const sizeOf = (basis, gradients = Float64Array.of(0, 1, 0, 0, 0, 0, 0, 0, 0)) =>
  basisSize({ dim: 3, basis: 'total-degree', topOrder: 0, gradients, ...basis });

async function fieldFlops() {
  const [points, degree] = [4096, 16];
  const gradient = [0.3, 0.5, 0, -0.2, -0.3, 0, 0, 0, 0];
  const kappa = Float64Array.from({ length: 9 * points }, (_, i) => gradient[i % 9] ?? NaN);
  const method = /** @type {const} */ ({ type: 'spectral', degree, planar: true });
  const field = createField({ model: { type: 'fene', b: 10 }, method, points }, { threads: 1 });
  const { seconds } = await timeOurs(() => field.advance(kappa, 0.005).then(() => 0));
  field.dispose();
  const { unknowns, radialEntries } = sizeOf({ degree, maxOrder: 0 }, kappa.slice(0, 9));
  // A step of second order has two flow terms and three relaxations.
  const products =
    2 * FIELD_PRODUCTS.flow * unknowns + 3 * (FIELD_PRODUCTS.relaxation * unknowns + radialEntries);
  return (2 * products * points) / seconds;
}

/**
 * Transport reads and writes a state that no cache holds.
 * @param {(megabytes: number) => number} bandwidthOver
 */
async function transportShare(bandwidthOver) {
  const degree = 16;
  const method = /** @type {const} */ ({ type: 'spectral', degree, stepTolerance: 1e-4, planar: true });
  const { cells, seconds, shares } = await stepCost([{ type: 'fene', b: 10, dim: 3 }, method], 2);
  const { unknowns } = sizeOf({ degree, maxOrder: 0 });
  const bytes = 8 * POINTS_IN_A_CELL * cells * unknowns;
  const [rate, bandwidth] = [
    (2 * bytes) / ((seconds * Number(shares[1])) / 100) / 1e9,
    bandwidthOver(bytes / 1e6),
  ];
  report('the rate of reading memory', 'GB/s', bandwidth);
  report('  share of it: transport in a plane flow', `${rate.toPrecision(2)} GB/s`, rate / bandwidth);
}

export async function limits() {
  const machine = scalarBaseline('machine');
  const best = (/** @type {number} */ megabytes) =>
    Math.max(...[1, 2, 3].map(() => machine(megabytes).value));
  const peak = best(0);
  report('the peak of one core', 'GFLOP/s', peak);
  const ofPeak = (/** @type {string} */ work, /** @type {number} */ flops, most = peak) =>
    report(`  share of it: ${work}`, `${(flops / 1e9).toFixed(0)} GFLOP/s`, flops / 1e9 / most);

  const sampled = {
    time: 5,
    samples: 2,
    method: /** @type {const} */ ({ type: 'brownian', paths: 20_000, dt: 0.01 }),
  };
  const steps = 20_000 * 500;
  const dumbbells = await secondsOf({ model: { type: 'fene', b: 50 }, flow: SHEAR, ...sampled });
  ofPeak('Brownian dumbbells', (FLOPS.dumbbellStep * steps) / dumbbells);
  const chain = /** @type {const} */ ({ type: 'chain', spring: 'fene', beads: 4, b: 30 });
  ofPeak(
    'chains',
    (3 * FLOPS.linkStep * steps) / (await secondsOf({ model: chain, flow: { type: 'rest' }, ...sampled })),
  );
  const basis = { degree: 100, maxOrder: 16 };
  const method = /** @type {const} */ ({ type: 'spectral', ...basis });
  const steady = await secondsOf({ model: { type: 'fene', b: 100 }, flow: SHEAR, time: 'steady', method });
  // Its factors have single precision, in which the peak is twice as high.
  ofPeak('a steady spectral solve', sizeOf(basis).factorFlops / steady, 2 * peak);
  ofPeak('the spectral field', await fieldFlops());
  await transportShare(best);
}

export function startUp() {
  const small = { model: { type: 'fene', b: 10 }, flow: { type: 'shear', rate: 1 }, time: 'steady' };
  const program = `import { simulate } from ${JSON.stringify(pathOf('../dist/index.js'))};
    await simulate(${JSON.stringify(small)});`;
  const timeOf = (/** @type {string} */ code) => {
    const start = performance.now();
    execFileSync(process.execPath, ['--input-type=module', '-e', code]);
    return performance.now() - start;
  };
  const rounds = Array.from({ length: 21 }, () => ({ baseline: timeOf(''), ours: timeOf(program) }));
  const excess = median(rounds.map(({ baseline, ours }) => ours - baseline));
  report('import and a small case, over a bare node, in ms', against(mediansOf(rounds), 1, 'ms'), excess, {
    most: 150,
  });
}
