import fc from 'fast-check';
import { describe, it } from 'vitest';

import { createField, simulate } from '../lib/index.js';
import { expectSoundMarches, steady } from './closure-support.js';
import { expectAgreement, expectWithin, fene, gradient, logUniform, shear, unitGradient } from './support.js';

const closure = (b, dim = 3) => ({ type: 'fene-qe', b, dim });

it('has the stress of an independent solution in the mixed flow of Feng, Shen and Yu', async () => {
  const rate = 10 / 24;
  const { final } = await steady(
    closure(12),
    gradient([
      [rate, rate, 0],
      [0, -rate, 0],
      [0, 0, 0],
    ]),
  );
  expectWithin(final['stress.xy'], 0.184521, 1e-6);
  expectWithin(final.N1, 1.611692, 1e-6);
});

describe.each([1, 2, 3])('in %d dimensions', (dim) => {
  it('it is exact in steady potential flow', () =>
    fc.assert(
      fc.asyncProperty(
        logUniform(0.1, 1e5),
        logUniform(1e-6, 1e3),
        unitGradient(dim),
        async (b, rate, unit) => {
          const flow = gradient(
            unit.map((row, i) => row.map((entry, j) => (rate * (entry + unit[j][i])) / 2)),
          );
          const tolerance = 1e-9;
          expectAgreement(
            await steady(closure(b, dim), flow, { tolerance }),
            await steady(fene(b, dim), flow, { tolerance }),
          );
        },
      ),
      { seed: 1, numRuns: 40 },
    ));

  it('it marches to its steady state, with a conformation that is positive and within the limit', () =>
    expectSoundMarches({
      type: 'fene-qe',
      dim,
      limitOf: (b) => b,
      mostRate: 30,
      time: 200,
      tolerance: 1e-4,
      numRuns: 5,
    }));
});

it('has the viscosity and the normal stress of FENE in weak shear', async () => {
  const { final, properties } = await steady(closure(7), shear(1e-5));
  expectWithin(final.viscosity, 7 / 12, 1e-9);
  expectWithin(final.N1 / 1e-10, (2 * 49) / (12 * 14), 1e-7);
  const startUp = await simulate({ model: closure(7), flow: shear(1e-30), time: 1 });
  const relaxed = -Math.expm1(-1 / properties.relaxationTime);
  expectWithin(startUp.final.viscosity, (7 / 12) * relaxed, startUp.error.viscosity);
});

it.each([closure(20), { type: 'fene-yu-du-liu', b: 20 }])(
  'a field of $type gives each point its own history',
  async (model) => {
    const rates = [0, 0.5, -3, 8, 20];
    const field = createField({ model, points: rates.length });
    await field.advance(Float64Array.from(rates.flatMap((rate) => [0, 0, 0, 0, 0, rate, 0, 0, 0])), 0.4);
    for (const [point, rate] of rates.entries()) {
      const { final, error } = await simulate({ model, flow: shear(rate), time: 0.4, samples: 2 });
      expectWithin(field.stress[6 * point + 5], final['stress.xy'], error['stress.xy'] + 1e-6 * final.N1);
    }
    field.dispose();
  },
);

it.each([closure(20, 2), { type: 'fene-yu-du-liu', b: 20 }])(
  '$type is carried round concentric cylinders with the stress of simple shear',
  async (model) => {
    const flow = {
      type: 'eccentric-cylinders',
      innerRadius: 1,
      outerRadius: 2,
      offset: 0,
      Wi: 1,
      solventFraction: 1,
      refine: 0,
      dt: 0.05,
    };
    const { probes } = await simulate({
      model,
      flow,
      method: { type: 'closure', stepTolerance: 1e-3 },
      time: 0.5,
      samples: 2,
      probes: [[0, 1.5]],
    });
    const { final } = await simulate({ model, flow: shear(8 / (3 * 1.5 ** 2)), time: 0.5 });
    for (const key of ['stress.xy', 'N1']) expectWithin(probes[key][0], final[key], 0.01, key);
  },
);
