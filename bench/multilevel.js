// The cost of multilevel Monte Carlo on the planar extension of Ye's thesis, at rate 1.
import { simulate } from '../dist/index.js';
import { fittedRate } from '../dist/methods/mlmc/analysis.js';
import { against, report } from './report.js';
import { median } from './timing.js';

/** @typedef {import('../dist/index.js').Case} Case */

/** @type {Pick<Case, 'model' | 'flow'>} */
const EXTENSION = { model: { type: 'fene', b: 10, dim: 2 }, flow: { type: 'planar', rate: 1 } };
/** @type {Record<string, Pick<Case, 'time' | 'samples'>>} */
const TIMES = { 'steady state': { time: 'steady' }, 'time 10': { time: 10, samples: 2 } };
const SEEDS = [1, 2, 3, 4, 5];
const EPSILON = 0.01;
const KEY = 'stress.xx';

/**
 * The median cost over the seeds, on one thread and with all pilots.
 * @param {Pick<Case, 'time' | 'samples'>} timing
 * @param {number} epsilon
 */
async function multilevelCost(timing, epsilon) {
  const exact = (await simulate({ ...EXTENSION, ...timing })).final[KEY] ?? NaN;
  const runs = [];
  for (const seed of SEEDS) {
    const method = { type: /** @type {const} */ ('mlmc'), epsilon, seed };
    const { final, info, multilevel } = await simulate({ ...EXTENSION, ...timing, method }, { threads: 1 });
    if (!(Math.abs((final[KEY] ?? NaN) - exact) <= 4 * epsilon)) throw new Error(`Missed epsilon ${epsilon}`);
    runs.push({ seconds: info.seconds, steps: multilevel?.cost ?? NaN });
  }
  return {
    seconds: median(runs.map(({ seconds }) => seconds)),
    steps: median(runs.map(({ steps }) => steps)),
  };
}

/**
 * The thesis's plain sampling: the Kramers stress at time 10, after Euler-Maruyama steps.
 * @param {number} paths
 * @param {number} dt
 */
async function plain(paths, dt) {
  /** @type {Case['method']} */
  const method = { type: 'brownian', scheme: 'euler-maruyama', paths, dt };
  const input = { ...EXTENSION, time: 10, samples: 2, method };
  const { standardError, info } = await simulate(input, { threads: 1 });
  return { noise: standardError?.[KEY] ?? NaN, seconds: info.seconds };
}

/** The bias of plain sampling as a power of the step, from what halving 0.008 twice does to the same paths. */
async function plainBias() {
  /** @type {Case['method']} */
  const method = { type: 'mlmc', scheme: 'euler-maruyama', dt: 0.008, levelPaths: [256, 512_000, 512_000] };
  const { multilevel } = await simulate({ ...EXTENSION, time: 10, samples: 2, method });
  const [, first = NaN, second = NaN] = multilevel?.levels.map(({ mean }) => mean) ?? [];
  return { dt: 0.004, bias: second / (1 - second / first), order: Math.log2(first / second) };
}

/** Extrapolated from shorter runs, for the step and the paths that reach EPSILON at the least cost. */
async function plainSeconds() {
  const known = await plainBias();
  // The cost goes as 1 / (dt × variance), which is least where the bias² has this share of EPSILON².
  const share = 1 / (1 + 2 * known.order);
  const dt = known.dt * ((EPSILON * Math.sqrt(share)) / known.bias) ** (1 / known.order);
  const runs = [];
  for (let round = 0; round < SEEDS.length; round++) runs.push(await plain(1e5, dt));
  const scale = median(runs.map(({ noise }) => noise ** 2)) / ((1 - share) * EPSILON ** 2);
  const seconds = scale * median(runs.map((run) => run.seconds));
  const detail = `dt ${dt.toPrecision(2)}, ${(1e5 * scale).toPrecision(2)} paths`;
  report('seconds of plain Euler-Maruyama, extrapolated', detail, seconds);
  return seconds;
}

export async function multilevel() {
  const baseline = await plainSeconds();
  for (const [name, timing] of Object.entries(TIMES)) {
    const isSteady = timing.time === 'steady';
    // Above these the pilots, whose cost is fixed, outweigh the samples.
    const epsilons = [1, 2, 4, 8].map((factor) => factor * (isSteady ? EPSILON / 8 : EPSILON / 2));
    const costs = [];
    for (const epsilon of epsilons) costs.push(await multilevelCost(timing, epsilon));
    const ours = costs[epsilons.indexOf(EPSILON)]?.seconds ?? NaN;
    const detail = against({ baseline, ours }, 1, 's');
    report(`mlmc, ${name}, against plain sampling`, detail, baseline / ours, isSteady ? { least: 30 } : {});
    for (const unit of /** @type {const} */ (['steps', 'seconds'])) {
      const power =
        fittedRate(
          costs.map((cost) => cost[unit]),
          2,
        ) ?? NaN;
      report(`  power of 1 / epsilon in its ${unit}`, `${epsilons[0]} to ${epsilons[3]}`, power, {
        least: 1.8,
        most: 2.2,
      });
    }
  }
}
