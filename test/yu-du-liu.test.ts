import { describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { expectSoundMarches, steady } from './closure-support.js';
import {
  casesIn,
  expectAgreement,
  expectWithin,
  fene,
  gradient,
  largest,
  shear,
  steps,
  tensor,
} from './support.js';

const closure = (b, dim = 2, more = {}) => ({ type: 'fene-yu-du-liu', b, dim, ...more });

it.each(casesIn('closures'))('$id is met to 1e-6 by default, within its error', async (reference) => {
  const { final, error, converged } = await simulate(reference.case);
  expect(converged).toBe(true);
  for (const [key, value] of Object.entries(reference.expect))
    expectWithin(final[key], value, error[key] + reference.accuracy * Math.abs(value), key);
});

it.each([
  [0.1, 0.09613691, 0.01812974, 0.09612143, 0.01812736],
  [0.6, 0.57437319, 0.6386888, 0.57023773, 0.63495013],
  [1, 0.95755069, 1.72270732, 0.93281454, 1.68662224],
  [2, 2.09446954, 6.65151001, 1.74508045, 5.76926171],
])(
  'steady shear at %d is that of independent solutions of the closure and of FENE',
  async (rate, ...expected) => {
    const closed = await steady(closure(100), shear(rate));
    const full = await steady(fene(100, 2), shear(rate), { tolerance: 1e-9 });
    const found = [closed, full].flatMap(({ final }) => [final['stress.xy'], final.N1]);
    for (const [i, value] of found.entries()) expectWithin(value, expected[i], 1e-8);
    expect(/thickens falsely/.test(closed.warnings.join())).toBe(rate > 1);
  },
);

describe.each([2, 3])('in %d dimensions', (dim) => {
  it('it has the viscosity and the normal stress of FENE in weak shear', async () => {
    const b = 7;
    const { final } = await steady(closure(b, dim), shear(1e-7));
    expectWithin(final.viscosity, b / (b + dim + 2), 1e-12);
    expectWithin(final.N1 / 1e-14, (2 * b * b) / ((b + dim + 2) * (b + dim + 4)), 1e-7);
  });

  it('it marches to its steady state, with a conformation that is positive and below the pole', () =>
    expectSoundMarches({
      type: 'fene-yu-du-liu',
      dim,
      limitOf: (b) => (dim * b) / (dim + 2),
      mostRate: 100,
      time: 400,
      numRuns: 12,
    }));

  it('its density has unit mass and its own second moments', async () => {
    const { final, distribution } = await steady(closure(12, dim), shear(0.7), { distribution: 200 });
    const { x, y } = distribution.axes;
    const meanOf = (f) =>
      distribution.density.reduce((sum, value, i) => sum + value * f(x[i % 200], y[Math.floor(i / 200)]), 0) *
      (x[1] - x[0]) ** 2;
    expectWithin(
      meanOf(() => 1),
      1,
      1e-6,
    );
    expectWithin(
      meanOf((u) => u * u),
      final['conformation.xx'],
      1e-6,
    );
    expectWithin(
      meanOf((_, v) => v * v),
      final['conformation.yy'],
      1e-6,
    );
    expectWithin(
      meanOf((u, v) => u * v),
      final['conformation.xy'],
      1e-6,
    );
  });
});

describe('a reduced ansatz', () => {
  const planar = { type: 'planar', rate: 0.15 };

  it.each([
    ['no-shear', planar, shear(0.5)],
    [
      'no-normal',
      gradient([
        [0, 0.15],
        [0.15, 0],
      ]),
      planar,
    ],
  ])(
    '%s is exact for a flow that it can follow, and feels nothing of the other',
    async (ansatz, followed, missed) => {
      const reduced = closure(20, 2, { ansatz });
      for (const time of [2, 'steady']) {
        const input = { flow: followed, time };
        expectAgreement(
          await simulate({ model: reduced, ...input }),
          await simulate({ model: closure(20), ...input }),
        );
        const { final, warnings } = await simulate({ model: reduced, flow: missed, time });
        expect(largest(tensor(final, 'stress'))).toBe(0);
        expect(warnings.join()).toMatch(/reduced ansatz/);
      }
    },
  );

  it('needs two dimensions', () =>
    expect(steady(closure(20, 3, { ansatz: 'no-shear' }), planar)).rejects.toThrow(InputError));
});

it('a short pulse of fast flow is within its range', async () => {
  const { warnings } = await simulate({
    model: closure(100),
    flow: steps([shear(50), 0.01], [{ type: 'rest' }, 1]),
  });
  expect(warnings).toEqual([]);
});

describe('the elastic energy', () => {
  const observe = ['elasticEnergy'];

  it('is their G(M) in two dimensions', async () => {
    const { final, error } = await simulate({ model: closure(20), flow: shear(1), time: 2, observe });
    const trace = final['conformation.xx'] + final['conformation.yy'];
    expectWithin(final.elasticEnergy, -trace / 4 - 7.5 * Math.log(1 - trace / 10), 1e-12);
    expect(error.elasticEnergy).toBeLessThan(1e-5);
  });

  // The stiffness, which is twice G', is N1 over the same difference of the conformation.
  it.each([2, 3])("with dim %d gains the flow's work, less G' tr stress", async (dim) => {
    const samples = [1.499, 1.5, 1.501];
    const { series } = await simulate({
      model: closure(8, dim),
      flow: shear(0.9),
      time: 2,
      samples,
      observe,
      tolerance: 1e-10,
    });
    const now = (key) => series[key]?.[1] ?? 0;
    const slope = now('N1') / (now('conformation.xx') - now('conformation.yy')) / 2;
    const rate = 0.9 * now('stress.xy') - slope * (now('stress.xx') + now('stress.yy') + now('stress.zz'));
    expectWithin((series.elasticEnergy[2] - series.elasticEnergy[0]) / 0.002, rate, 1e-6);
  });

  it('is refused for another model', () =>
    expect(simulate({ model: fene(10), flow: shear(1), time: 1, observe })).rejects.toThrow(
      /fene-yu-du-liu/,
    ));
});
