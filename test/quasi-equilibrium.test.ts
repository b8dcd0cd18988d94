import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { createField, simulate } from '../lib/index.js';
import { cubeOf, expectSoundMarches, steady } from './closure-support.js';
import {
  expectAgreement,
  expectWithin,
  fene,
  gradient,
  logUniform,
  rootMeanSquare,
  scaled,
  shear,
  unitGradient,
} from './support.js';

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

describe('the relative L² errors of the densities in the mixed flows of Feng, Shen and Yu', () => {
  async function errorsIn(De, slide) {
    const flow = gradient(scaled([[1, slide, 0], [0, -1, 0], [0, 0, 0]], De / 24)); // prettier-ignore
    const distribution = { cells: 40, reach: Math.sqrt(12), project: false };
    const sharesOf = async (type) =>
      cubeOf((await steady({ type, b: 12 }, flow, { distribution, tolerance: 1e-10 })).distribution, 12).map(
        ({ share }) => share,
      );
    const exact = await sharesOf('fene');
    const errorOf = async (type) =>
      rootMeanSquare((await sharesOf(type)).map((share, i) => share - exact[i])) / rootMeanSquare(exact);
    return { peterlin: await errorOf('fene-p'), own: await errorOf('fene-qe') };
  }

  // Their figure for the closure includes the error of a table, so it is a ceiling.
  it.each([
    [1, 6.78e-2, 1.84e-4],
    [2, 6.81e-2, 4.65e-4],
    [5, 7.06e-2, 2.18e-3],
    [10, 7.93e-2, 7.42e-3],
    [20, 1.12e-1, 3.13e-2],
  ])('are those of Table 3 at the shear entry %d', async (slide, ofPeterlin, ofTable) => {
    const { peterlin, own } = await errorsIn(1, slide);
    expectWithin(peterlin, ofPeterlin, 0.02 * ofPeterlin);
    expectWithin(own, 0.55 * ofTable, 0.45 * ofTable);
  });

  it.each([
    [2, 6.956758e-2],
    [5, 8.304386e-2],
    [10, 1.414949e-1],
  ])('are those of Table 4 at De %d', async (De, expected) => {
    expectWithin((await errorsIn(De, 1)).peterlin, expected, 0.02 * expected);
  });

  it('vanish for the closure in planar extension', async () => {
    expect((await errorsIn(24, 0)).own).toBeLessThan(1e-4);
  });
});
