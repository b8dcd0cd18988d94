// The slow runs of the reducers: their papers' larger cases, and random ones.
import { readFileSync } from 'node:fs';

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse } from 'yaml';

import { ConvergenceError, simulate, train } from '../lib/index.js';
import { example } from '../test/example-cases.js';
import { expectMatch, lineChain, scratchFolder } from '../test/reduction-support.js';
import { expectWithin, fene, gradient, logUniform, shear, steps, uniform } from '../test/support.js';
import { SEED, study } from './study.js';

const pathOf = scratchFolder();
const bySpectral = (input) => ({ ...input, method: undefined, tolerance: undefined });

it('a model trained on the cylinder gives the drag of the spectral method', async () => {
  const file = pathOf('cylinder.rkm');
  const { levels } = await train(
    parse(readFileSync(new URL('../examples/training/cylinder.yaml', import.meta.url), 'utf8')),
    file,
  );
  const input = { ...example('cylinder-fene'), lines: undefined };
  const [reduced, whole] = [
    await simulate({ ...input, method: { type: 'pod', file } }),
    await simulate(input),
  ];
  console.log('modes and drags', levels, reduced.final.drag, whole.final.drag);
  expectMatch(reduced, whole);
});

const entry = uniform(-1.5, 1.5);
const planeFlow = fc.tuple(entry, entry, entry).map(([xx, xy, yx]) => gradient([[xx, 3 * xy], [yx, -xx]])); // prettier-ignore
const history = fc
  .array(fc.tuple(planeFlow, logUniform(0.05, 5)), { minLength: 1, maxLength: 3 })
  .map((stages) => steps(...stages));
const fibres = fc.record({
  type: fc.constant('fibre'),
  dim: fc.constant(2),
  shape: uniform(0.3, 1),
  interaction: logUniform(0.01, 0.3),
});

it.each([
  ['pod', 1e-3, 150],
  ['pod', 1e-6, 50],
  ['pgd', 1e-2, 100],
  ['reduced-basis', 1e-3, 50],
])('%s at %d keeps to its error in random cases', (type, tolerance, count) => {
  const model =
    type === 'reduced-basis'
      ? fibres
      : fc.oneof(
          fibres,
          logUniform(5, 40).map((b) => fene(b, 2)),
        );
  const cases = fc
    .record({ model, flow: history })
    .map((input) => ({ ...input, method: { type }, tolerance }));
  return study(`${type} at ${tolerance}`, cases, count, (input) => ({
    ...bySpectral(input),
    tolerance: tolerance / 100,
  }));
});

// A sample's bound is three standard errors.
it('chains by pgd keep to their error in random cases', () => {
  const cases = fc
    .tuple(fc.integer({ min: 2, max: 6 }), uniform(-1, 1.2), logUniform(0.2, 3))
    .map(([links, share, time]) => ({
      ...lineChain(links),
      flow: gradient([[0.4 * share * Math.sqrt(links)]]),
      time,
      samples: 2,
    }));
  return study(
    'pgd chains',
    cases,
    16,
    (input) => ({ ...input, method: { type: 'brownian' }, tolerance: 5e-3 }),
    5 / 3,
  );
});

it.each([
  [7, 3],
  [10, 1.5],
])('a chain of %d springs unfolds until time %d as by Brownian dynamics', async (links, time) => {
  const input = { ...lineChain(links), time, samples: 2 };
  const own = await simulate({ ...input, tolerance: 0.03 });
  const sampled = await simulate({
    ...input,
    method: { type: 'brownian', stress: 'giesekus', paths: 65_536, dt: 0.001 },
  });
  const key = 'stress.xx';
  console.log(
    own.final[key],
    own.error[key],
    own.info.seconds,
    sampled.final[key],
    sampled.standardError[key],
  );
  expectWithin(own.final[key], sampled.final[key], own.error[key] + 5 * sampled.standardError[key]);
});

it('a trained model keeps to its error or fails, in and beyond its range', async () => {
  const [model, file] = [fene(20), pathOf('range.rkm')];
  await train({ model, method: { type: 'pod', planar: true }, range: { rate: 4, stretchRate: 0.4 } }, file);
  const flow = fc.oneof(
    uniform(-10, 10).map(shear),
    uniform(-2, 2).map((rate) => ({ type: 'planar', rate })),
  );
  const histories = fc.array(fc.tuple(flow, logUniform(0.1, 5)), { minLength: 1, maxLength: 3 });
  const tally = { answered: 0, refused: 0 };
  for (const stages of fc.sample(histories, { seed: SEED, numRuns: 100, unbiased: true })) {
    const input = { model, flow: steps(...stages) };
    const result = await simulate({ ...input, method: { type: 'pod', file } }).catch((error) => {
      expect(error).toBeInstanceOf(ConvergenceError);
    });
    tally[result ? 'answered' : 'refused']++;
    if (result) expectMatch(result, await simulate(input));
  }
  console.log('trained', JSON.stringify(tally));
  expect(Math.min(tally.answered, tally.refused)).toBeGreaterThan(10);
});
