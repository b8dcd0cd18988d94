import { simulate } from '../../lib/index.js';
import { EXTENSION, WAGGING, cells, densityErrors } from '../../test/rod-support.js';
import { inSlit } from '../../test/spurt-support.js';
import { absolute, atMost, relative, source } from '../figures.js';

const test = source('Helzel and Otto');

test('Table 1', async ({ printed }) => {
  const inL1 = [];
  for (const [count, l1, greatest] of [
    [20, 0.06, 0.109],
    [40, 0.01497, 0.0478],
    [80, 0.003651, 0.0156],
    [160, 0.000905, 0.0044],
    [320, 0.000228, 0.00119],
  ]) {
    const { distribution } = await simulate({
      ...EXTENSION.case,
      time: 1,
      samples: 2,
      method: cells(count),
      distribution: count,
    });
    const errors = densityErrors(distribution, EXTENSION.exactAt);
    printed(`Table 1: the L1 error at ${count} cells`, l1, errors.l1, atMost(1.5));
    printed('The greatest error there', greatest, errors.greatest, atMost(1.5));
    inL1.push(errors.l1);
  }
  printed('Its order in L1', 2, Math.log2(inL1[0] / inL1[4]) / 4, absolute(0.15));
});

test('Table 2', async ({ printed }) => {
  for (const [time, inL1] of [
    [0.4, [0.03397, 0.003614, 0.000376]],
    [1.4, [0.03503, 0.002759, 0.000278]],
  ]) {
    for (const [i, count] of [20, 60, 180].entries()) {
      const input = { ...WAGGING, time, samples: 2, distribution: count };
      const { density: exact } = (await simulate({ ...input, tolerance: 1e-8 })).distribution;
      const { distribution } = await simulate({ ...input, method: cells(count) });
      const { l1 } = densityErrors(distribution, (_, place) => exact[place]);
      printed(`Table 2: the L1 error at time ${time} and ${count} cells`, inL1[i], l1, atMost(2));
    }
  }
});

test('spurt', async ({ printed }) => {
  const { final } = await inSlit(
    { force: 0.8, points: 24, steps: 24 },
    { method: { type: 'spectral', degree: 32 } },
  );
  printed('Twice the top stress of spurt', 0.7, 2 * final.topStress, relative(0.015));
  printed('Twice its bottom stress', 0.63, 2 * final.bottomStress, relative(0.015));
});
