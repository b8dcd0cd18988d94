// Multilevel Monte Carlo over many seeds, and in the flows of Ye's thesis.
import { expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import {
  CHAIN_CASES,
  SAMPLING_SLACK,
  THESIS,
  chain,
  expectWithin,
  fene,
  rootMeanSquare,
} from '../test/support.js';
import { SEED } from './study.js';

const steadyAt = (rate) => ({ ...THESIS.caseAt(rate), time: 'steady' });
const untilTen = (rate) => ({ ...THESIS.caseAt(rate), time: 10, samples: 2 });
const ofChain = CHAIN_CASES.find(({ id }) => id === 'fene3-b20-uniaxial');

it.each([
  ['steady, rate 0.1', steadyAt(0.1), { epsilon: 0.01 }, 200, THESIS.stressAt[0.1]],
  ['steady, rate 1', steadyAt(1), { epsilon: 0.01 }, 200, THESIS.stressAt[1]],
  ['steady, rate 5', steadyAt(5), { epsilon: 0.01 }, 40, THESIS.stressAt[5]],
  ['time 10, rate 1', untilTen(1), { epsilon: 0.01 }, 30],
  ['time 10, rate 1, adaptive', untilTen(1), { epsilon: 0.1, scheme: 'adaptive-euler' }, 30],
  [
    'growing horizon, rate 0.1',
    steadyAt(0.1),
    { epsilon: 0.02, steadyState: 'growing-horizon' },
    30,
    THESIS.stressAt[0.1],
  ],
  ['three beads', ofChain.case, { epsilon: 0.05 }, 40, ofChain.expect['stress.xx']],
])(
  'has a root mean square error within epsilon, which `error` covers: %s',
  async (name, input, options, seeds, known) => {
    const exact = known ?? (await simulate(input)).final['stress.xx'];
    const runs = [];
    for (let seed = 1000 * SEED; runs.length < seeds; seed++) {
      const { final, error, standardError } = await simulate({
        ...input,
        method: { type: 'mlmc', seed, ...options },
      });
      runs.push({
        miss: final['stress.xx'] - exact,
        bound: error['stress.xx'],
        noise: standardError['stress.xx'],
      });
    }
    const overEpsilon = rootMeanSquare(runs.map(({ miss }) => miss)) / options.epsilon;
    const overStandardError = rootMeanSquare(runs.map(({ miss, noise }) => miss / noise));
    const uncovered = runs.filter(({ miss, bound }) => Math.abs(miss) > bound).length;
    console.log(name, JSON.stringify({ seeds, overEpsilon, overStandardError, uncovered }));
    expect(overEpsilon).toBeLessThanOrEqual(1.3);
    // At the claimed rate of 0.27%, more happen about once in 300 studies.
    expect(uncovered).toBeLessThanOrEqual(seeds > 100 ? 3 : 1);
  },
);

const ENCLOSED = { type: 'enclosed', Re: 1, Wi: 1 };

it('gives the shear stress 0.2523 at the walls of the enclosed flow', async () => {
  const { probes, error } = await simulate({
    model: fene(12, 2),
    flow: { ...ENCLOSED, solventFraction: 1, start: 'developed' },
    time: 0.2,
    samples: 2,
    probes: [
      [0.5, 0],
      [0, 0.5],
    ],
    method: { type: 'mlmc', epsilon: 0.01, seed: SEED },
  });
  console.log('enclosed:', probes['stress.xy'], error['stress.xy']);
  [0.2523, -0.2523].forEach((expected, i) => {
    expectWithin(probes['stress.xy'][i], expected, error['stress.xy']);
  });
});

it.each([1, 3, 6, 10])(
  'a stirred solution of chains of %d springs comes to rest within its bound',
  async (springs) => {
    // The thesis's chains have half its Weissenberg number, and the extensibility of its dumbbell.
    const { series, time, final } = await simulate({
      model: { ...chain('fene', springs + 1, undefined, 2), dumbbellB: 12 },
      flow: { ...ENCLOSED, Wi: 0.5, solventFraction: 0.5, decay: true, refine: -2, dt: 0.01 },
      time: 0.2,
      samples: 5,
      method: { type: 'mlmc', levelPaths: [512, 128], seed: SEED },
    });
    console.log(
      'decay:',
      springs,
      final.decayRateBound,
      series.velocityNorm.map((norm) => norm / series.velocityNorm[0]).join(' '),
    );
    time.forEach((t, i) => {
      expect(series.velocityNorm[i] ** 2).toBeLessThanOrEqual(
        Math.exp(-final.decayRateBound * t) * series.velocityNorm[0] ** 2,
      );
    });
  },
);

it('agrees with the Fokker-Planck equation behind a step', async () => {
  const geometry = { type: 'expansion', oneSided: true, ratio: 2, upstream: 1, downstream: 5, refine: -1 };
  const input = {
    model: fene(12, 2),
    flow: { ...geometry, Re: 2 / 3, Wi: 8 / 15, solventFraction: 0.5, dt: 1 / 30 },
    time: 10 / 3,
    samples: 2,
    probes: [
      [-0.5, 0.25],
      [0.5, 0.5],
      [1, 1.5],
      [3, 0.2],
    ],
  };
  const exact = await simulate({ ...input, method: { type: 'spectral', degree: 16 } });
  const { probes, error, info } = await simulate({
    ...input,
    method: { type: 'mlmc', levelPaths: [2048, 512], seed: SEED },
  });
  for (const key of ['stress.xx', 'stress.xy', 'velocity.x']) {
    console.log(
      'expansion:',
      key,
      probes[key].join(' '),
      '|',
      exact.probes[key].join(' '),
      error[key],
      info.seconds,
    );
    exact.probes[key].forEach((value, i) =>
      expectWithin(probes[key][i], value, SAMPLING_SLACK * error[key], key),
    );
  }
});
