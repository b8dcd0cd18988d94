import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import {
  TILTED,
  boltzmann,
  combine,
  doi,
  driftOf,
  expectTensor,
  fibre,
  form,
  jeffery,
  momentOf,
  nematic,
  spectral,
  strainOf,
  times,
} from './rod-support.js';
import {
  GENERAL_KAPPA,
  casesIn,
  expectAgreement,
  expectWithin,
  failureOf,
  forAll,
  gradient,
  largest,
  multiply,
  padded,
  scaled,
  shear,
  steps,
  tensor,
  transpose,
  uniform,
  unitGradient,
} from './support.js';

const REST = { type: 'rest' };
const withGradient = (arbitraries) =>
  fc
    .constantFrom(2, 3)
    .chain((dim) => fc.record({ dim: fc.constant(dim), unit: unitGradient(dim), ...arbitraries }));

describe('the reference cases of rods and fibres', () => {
  it.each([...casesIn('rods'), ...casesIn('fibres')])(
    '$id is met to 1e-6 by default, within its error',
    async (reference) => {
      const { final, error, converged } = await simulate(reference.case);
      expect(converged).toBe(true);
      for (const [key, expected] of Object.entries(reference.expect)) {
        if (key === 'regime') expect(final.regime).toBe(expected);
        else
          expectWithin(
            final[key],
            expected,
            Math.min(1e-6, error[key]) + reference.accuracy * Math.abs(expected),
            key,
          );
      }
    },
  );
});

describe('rods', () => {
  it.each([2, 3])('have the zero-shear viscosity that they report, in %d dimensions', async (dim) => {
    const model = doi({ U: 2, shape: 0.7, viscous: 0.3, tube: true, dim });
    const { final, properties } = await simulate({ model, flow: shear(1e-9), time: 'steady' });
    const exact = 0.49 / (2 * (dim + 2)) + 0.3 / (dim * (dim + 2));
    expectWithin(final.viscosity, exact, 1e-12);
    expectWithin(properties.zeroShearViscosity, exact, 1e-16);
  });

  it('have the Boltzmann density of their own mean field in a flow with no vorticity', () =>
    forAll(
      withGradient({ U: uniform(0, 3.5), shape: uniform(-1, 1) }),
      12,
      async ({ dim, unit, U, shape }) => {
        const strain = scaled(strainOf(unit), 6);
        const flow = gradient(strain.slice(0, dim).map((row) => row.slice(0, dim)));
        const result = await simulate({
          model: doi({ U, shape, viscous: 0.5, dim }),
          flow,
          time: 'steady',
          tolerance: 1e-10,
        });
        const moment = tensor(result.final, 'orientation');
        const density = boltzmann(combine(shape, strain, dim * U, moment), dim);
        expectTensor(result, 'orientation', momentOf(density), 1e-10);
        // At a steady state the elastic stress balances the flow.
        const product = combine(0.5, multiply(strain, moment), 0.5, multiply(moment, strain));
        const fourth = momentOf(density, (u) => form(strain, u));
        expectTensor(result, 'stress', combine(shape ** 2, product, 0.5 - shape ** 2, fourth), 1e-9);
      },
    ));

  it('have the greatest shear stress 0.3439414 at a Péclet number of 10.604', async () => {
    const at = async (rate) =>
      (await simulate({ model: doi(), flow: shear(rate), time: 'steady' })).final['stress.xy'];
    expectWithin(await at(10.604), 0.3439414, 1e-7);
    expect(Math.max(await at(10.5), await at(10.7))).toBeLessThan(0.3439413);
  });

  it.each([0, 6])('with U = %d end a start-up at Péclet 2000 in the steady state', async (U) => {
    const input = { model: doi({ U, dim: U ? 2 : 3 }), flow: shear(2000) };
    expectAgreement(await simulate({ ...input, time: 2 }), await simulate({ ...input, time: 'steady' }));
  });

  it('give the same answer in turned axes', async () => {
    const turn = [
      [2, -1, 2],
      [2, 2, -1],
      [-1, 2, 2],
    ].map((row) => row.map((entry) => entry / 3));
    const turned = (matrix) => multiply(multiply(turn, padded(matrix)), transpose(turn));
    const run = (kappa, director) =>
      simulate({
        model: doi({ U: 6, shape: 0.9, viscous: 0.2 }),
        flow: gradient(kappa),
        initial: nematic(director),
        time: 0.7,
      });
    const kappa = padded([
      [1, 4],
      [0, -1],
    ]);
    const [plain, other] = [await run(kappa, [1, 1, 0]), await run(turned(kappa), times(turn, [1, 1, 0]))];
    for (const name of ['stress', 'orientation'])
      expectTensor(other, name, turned(tensor(plain.final, name)), 1e-9);
  });

  it('in a rotation turn rigidly, whatever came before', async () => {
    const planar = { type: 'planar', rate: 1 };
    const turn = gradient(
      padded([
        [0, -1],
        [1, 0],
      ]),
    );
    for (const model of [doi(), { type: 'fene', b: 10 }]) {
      const still = await simulate({ model, flow: steps([planar, 1], [REST, Math.PI / 4]) });
      const turned = await simulate({ model, flow: steps([planar, 1], [turn, Math.PI / 4]) });
      expectWithin(turned.final['stress.xy'], still.final.N1 / 2, turned.error['stress.xy'] + still.error.N1);
      expect(Math.abs(still.final.N1)).toBeGreaterThan(100 * still.error.N1);
    }
  });

  it('have the moduli of a Maxwell element in weak oscillation', async () => {
    const flow = { type: 'oscillatory', strain: 1e-6, omega: 4 };
    const { final } = await simulate({ model: doi({ viscous: 0.5 }), flow, time: 'periodic' });
    expectWithin(final.storageModulus, (0.6 * 16) / 52, 1e-6);
    expectWithin(final.lossModulus, (0.6 * 24) / 52 + 4 / 30, 1e-6);
  });
});

describe('the start of rods', () => {
  it.each([
    [5, 0.6148012],
    [10, 0.8809880024],
  ])('at U = %d is the nematic equilibrium, of order %d', async (U, order) => {
    const { series } = await simulate({
      model: doi({ U }),
      flow: REST,
      initial: nematic([1, 2, 2]),
      time: 1,
      samples: 2,
    });
    for (const value of series.order) expectWithin(value, order, 1e-7);
    expectWithin(series['orientation.yz'][1], (4 / 9) * order, 1e-7);
  });

  it.each([
    [TILTED],
    [padded([[0.5], [0, 0.5]])],
    [
      padded([
        [0.5, 0.5],
        [0.5, 0.5],
      ]),
    ],
  ])('is the given tensor %j, which relaxes as exp(-6 t)', async (orientation) => {
    const result = await simulate({
      model: doi(),
      flow: REST,
      initial: { type: 'tensor', orientation },
      time: 0.1,
    });
    const kept = Math.exp(-0.6);
    expectTensor(
      result,
      'orientation',
      combine(kept, orientation, (1 - kept) / 3, padded([[1], [0, 1], [0, 0, 1]])),
    );
  });
});

describe('fibres without diffusion', () => {
  it("follow Jeffery's equation in any flow", () =>
    forAll(withGradient({ shape: uniform(-1, 1) }), 8, async ({ dim, unit, shape }) => {
      const result = await simulate({
        model: fibre({ shape, dim, particleNumber: 3 }),
        flow: gradient(unit),
        time: 0.8,
      });
      const fibres = jeffery(unit, shape, 0.8, dim);
      expect(result.info.unknowns).toBe(0);
      expectTensor(result, 'orientation', momentOf(fibres), 1e-12);
      expectTensor(
        result,
        'stress',
        momentOf(fibres, (u) => 6 * form(strainOf(unit), u)),
        1e-12,
      );
    }));

  it('agree with harmonics, and with an aspect ratio in place of the shape', async () => {
    const input = { flow: gradient(GENERAL_KAPPA), time: 0.5 };
    const exact = await simulate({ ...input, model: fibre({ aspectRatio: 3 }) });
    const series = await simulate({ ...input, model: fibre({ shape: 0.8 }), method: spectral(30) });
    expectTensor(series, 'orientation', tensor(exact.final, 'orientation'), 1e-8);
  });

  it('return to their start when the flow is reversed, or say that rounding has lost it', async () => {
    const there = (strain) => {
      const flow = steps([gradient(GENERAL_KAPPA), strain], [gradient(scaled(GENERAL_KAPPA, -1)), strain]);
      return simulate({ model: fibre(), flow, initial: { type: 'tensor', orientation: TILTED } });
    };
    expectTensor(await there(6), 'orientation', TILTED);
    expect((await failureOf(there(40))).message).toMatch(/rounding allows no less/);
  });

  it("orbit with Jeffery's period, and so have no steady state", async () => {
    const input = { model: fibre({ aspectRatio: 30 }), flow: shear(2) };
    const { final, error } = await simulate({ ...input, time: 'periodic' });
    expect(final.regime).toBe('tumbling');
    expectWithin(final.period, (Math.PI * (30 + 1 / 30)) / 2, error.period);
    await expect(simulate({ ...input, time: 'steady' })).rejects.toThrow(/no steady state exists.*tumbling/);
  });

  it.each([undefined, { type: 'brownian' }])(
    'stay on a shrinking axis if they start on it, by %j',
    async (method) => {
      const input = {
        model: fibre(),
        flow: { type: 'planar', rate: 1 },
        initial: nematic([0, 1, 0], 1),
        method,
      };
      expectWithin((await simulate({ ...input, time: 30 })).final['orientation.yy'], 1, 1e-12);
      if (!method)
        expect((await failureOf(simulate({ ...input, time: 'steady' }))).message).toMatch(/no stable/);
    },
  );

  it('end along the flow by the natural closure too, however slowly', async () => {
    const input = { model: fibre(), flow: shear(1), time: 'steady', method: { type: 'closure' } };
    expectWithin((await simulate(input)).final['orientation.xx'], 1, 1e-9);
  });

  it('align for good if they are slender', async () => {
    expectTensor(
      await simulate({ model: fibre(), flow: shear(1), time: 'steady' }),
      'orientation',
      padded([[1]]),
    );
  });
});

describe('fibres with diffusion', () => {
  it('are rods in another unit of time', async () => {
    const rate = Math.SQRT2 * Math.hypot(...strainOf(GENERAL_KAPPA).flat());
    const diffusivity = 0.02 + 0.03 * rate;
    const model = fibre({ shape: 0.9, interaction: 0.03, diffusivity: 0.02 });
    const fibres = await simulate({ model, flow: gradient(GENERAL_KAPPA), time: 2 });
    const flow = gradient(scaled(GENERAL_KAPPA, 1 / diffusivity));
    const rods = await simulate({ model: doi({ shape: 0.9 }), flow, time: 2 * diffusivity });
    expectTensor(fibres, 'orientation', tensor(rods.final, 'orientation'), rods.error['orientation.xx']);
  });

  it('feel only the strain of an oscillation, if their diffusion follows the rate', async () => {
    const model = fibre({ interaction: 0.05 });
    const waved = await simulate({
      model,
      flow: { type: 'oscillatory', strain: 1.5, omega: 2 },
      time: Math.PI,
    });
    const stepped = await simulate({ model, flow: steps([shear(1), 1.5], [shear(-1), 3], [shear(3), 0.5]) });
    expectAgreement(waved, stepped);
  });

  it('have a steady density of exp(shape D : uu / 2 D_r) in extension', async () => {
    const result = await simulate({
      model: fibre({ shape: 0.8, diffusivity: 0.1 }),
      flow: { type: 'planar', rate: 1 },
      time: 'steady',
    });
    expectTensor(result, 'orientation', momentOf(boltzmann(driftOf([[10], [0, -10]], 0.8), 3)));
  });
});

describe('where rods end up', () => {
  const inShear = (U, rate, initial, time, more) =>
    simulate({ model: doi({ U }), flow: shear(rate), initial, time, ...more });

  it('depends on the start', async () => {
    const input = { model: doi({ U: 4.7 }), flow: REST, time: 'steady' };
    expect((await simulate({ ...input, initial: nematic([0, 1, 0], 0.05) })).final.order).toBeLessThan(1e-9);
    const { final } = await simulate({ ...input, initial: nematic([0, 1, 0], 0.3) });
    const moment = tensor(final, 'orientation');
    expect(moment[1][1]).toBeGreaterThan(0.6);
    expect(largest(combine(1, momentOf(boltzmann(scaled(moment, 3 * 4.7), 3)), -1, moment))).toBeLessThan(
      1e-7,
    );
  });

  it.each([
    ['flow-aligning', 40, [1, 0, 0]],
    ['log-rolling', 3, [0, 0, 1]],
  ])('is %s at the rate %d, which has means but no period', async (regime, rate, director) => {
    const { final } = await inShear(6, rate, nematic(director), 'periodic');
    const steady = await inShear(6, rate, nematic(director), 'steady');
    expect(final).toMatchObject({ regime, meanShearStress: steady.final['stress.xy'] });
    expect(final).not.toHaveProperty('period');
  });

  // At U = 5 the isotropic state is neutral, and a small order s grows as ds/dt = 30/7 s².
  it.each([undefined, { type: 'closure' }])('is not where they only linger, by %j', async (method) => {
    const input = {
      model: doi({ U: 5 }),
      flow: REST,
      initial: nematic([1, 0, 0], 1e-4),
      tolerance: 1e-3,
      method,
    };
    const early = await simulate({ ...input, time: 1000 });
    expectWithin(early.final.order, 1 / (1e4 - 30_000 / 7), early.error.order + 1e-7);
    const equilibrium = await simulate({ ...input, initial: nematic([1, 0, 0]), time: 1e-6 });
    for (const time of [3000, 'steady'])
      expectWithin((await simulate({ ...input, time })).final.order, equilibrium.final.order, 1e-3);
  });

  it('is not a cycle that they are slowly leaving', async () => {
    const more = { method: spectral(10), tolerance: 1e-2 };
    const { final } = await inShear(6, 2, nematic([1, 0, 1e-8]), 'periodic', more);
    expect(final.regime).toBe('log-rolling');
  });

  it('is not where a director happens to be, as it drifts in an oscillation', async () => {
    const { final, error } = await simulate({
      model: doi({ U: 6, dim: 2 }),
      flow: { type: 'oscillatory', strain: 0.3, omega: 2 },
      initial: nematic([1, 0.3]),
      time: 'periodic',
      tolerance: 3e-2,
    });
    // The limit is its own mirror image half a cycle later.
    expectWithin(final.meanShearStress, 0, error.meanShearStress + 1e-5);
    expect(Math.abs(final['orientation.xy'])).toBeLessThan(0.02);
  });

  it('is a cycle that a start-up repeats, and that its own case finds again', async () => {
    const cycle = await inShear(6, 4, nematic([1, 0, 0]), 'periodic', { samples: 5 });
    const { period } = cycle.final;
    expect(cycle.time.at(-1)).toBe(period);
    expectWithin(cycle.series.order[0], cycle.series.order[4], cycle.error.order);
    const { series } = await inShear(6, 4, nematic([1, 0, 0]), 20 + period, { samples: [20, 20 + period] });
    expectWithin(series['orientation.xy'][0], series['orientation.xy'][1], 1e-5);
    expect((await simulate(cycle.case)).final).toEqual(cycle.final);
  });

  it('is aperiodic in the chaotic range of Forest, Wang and Zhou (2004)', async () => {
    const { final, converged, warnings } = await inShear(5.2, 4, nematic([1, 0, 1]), 'periodic', {
      tolerance: 1e-3,
      method: spectral(12),
    });
    expect([final.regime, converged]).toEqual(['aperiodic', null]);
    expect(warnings.join()).toMatch(/had not repeated/);
  });

  it.each([
    [{ flow: shear(4) }, /no steady state exists.*tumbling, with the period 3.3/],
    [{ flow: shear(4), method: { type: 'brownian' } }, /no steady state exists.*tumbling/],
    [{ flow: { type: 'couette', Re: 0, Wi: 4, solventFraction: 0.5 } }, /no steady state exists.*tumbling/],
    [{ flow: REST }, /above U = 5 that is unstable/],
    [{ flow: { type: 'biaxial', rate: 1 } }, /no stable steady state/],
    [
      { model: doi({ U: 2.9 }), flow: { type: 'biaxial', rate: 40 }, method: { type: 'brownian' } },
      /no stable steady state/,
    ],
    [{ flow: { type: 'biaxial', rate: 1 }, method: { type: 'closure' } }, /no stable steady state/],
    [{ flow: { type: 'biaxial', rate: 1 }, method: { type: 'finite-volume' } }, /no stable steady state/],
  ])('is not called steady for %j', async (more, message) => {
    const error = await failureOf(simulate({ model: doi({ U: 6 }), time: 'steady', ...more }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  // On the circle a disturbance grows at U - 4. Flattened rods have 3/2 of their own U there.
  it('is unstable at about the rate of rods on a circle, when a strong flow flattens it', async () => {
    const { message } = await failureOf(
      simulate({ model: doi({ U: 6 }), flow: { type: 'biaxial', rate: 300 }, time: 'steady' }),
    );
    expect(message).toMatch(/grows at the rate (4\.9|5)\b/);
  });
});

describe('bad input for rods', () => {
  const CASE = { model: doi(), flow: shear(1), time: 1 };
  const given = (orientation) => ({ initial: { type: 'tensor', orientation } });
  it.each([
    [{ model: fibre({ shape: 0.5, aspectRatio: 2 }) }, /^model\.aspectRatio: expected none/],
    [{ model: doi({ dim: 1 }) }, /^model\.dim: expected a whole number from 2 to 3/],
    [{ initial: nematic([1, 0, 0]) }, /^initial\.order: .*U above 4.48/],
    [{ initial: nematic([1, 0], 0.5) }, /^initial\.director: expected 3 numbers/],
    [{ initial: { type: 'stretched' } }, /^initial\.type: expected isotropic, nematic or tensor/],
    [{ model: { type: 'hookean' }, initial: nematic([1, 0, 0]) }, /^initial\.type: expected equilibrium/],
    [given(padded([[0.5], [0, 0.6]])), /trace 1/],
    [
      given(
        padded([
          [0.5, 0.1],
          [0, 0.5],
        ]),
      ),
      /symmetric/,
    ],
    [
      given(
        padded([
          [0.5, 0.6],
          [0.6, 0.5],
        ]),
      ),
      /no negative eigenvalue/,
    ],
    [{ observe: ['springLength2'] }, /^observe: expected none/],
    [{ method: { type: 'spectral', weightExponent: 1 } }, /^method\.weightExponent: expected none/],
    [{ method: { type: 'finite-volume', cells: 9 } }, /^method\.cells: expected an even number/],
    [{ method: { type: 'brownian', stress: 'giesekus' } }, /^method\.stress: expected none/],
    [
      { method: { type: 'brownian', scheme: 'backward-euler' } },
      /^method\.scheme: expected one of richardson/,
    ],
    [{ model: { type: 'hookean' }, method: { type: 'brownian', scheme: 'richardson' } }, /^method\.scheme/],
    [{ model: { type: 'hookean' }, method: { type: 'closure', closure: 'hybrid' } }, /^method\.closure/],
    [{ time: 'periodic', method: { type: 'brownian' } }, /^time: .*Noise hides/],
    [{ distribution: true, method: { type: 'closure' } }, /^distribution: expected none/],
    [
      { model: fibre({ particleNumber: 5 }), flow: { type: 'couette', Re: 0, solventFraction: 0.5 } },
      /^flow\.solventFraction/,
    ],
    [
      { initial: nematic([1, 1, 0], 0.5), flow: { type: 'couette', Re: 0, Wi: 1, solventFraction: 0.5 } },
      /^initial: /,
    ],
  ])('%j', async (change, message) => {
    const error = await failureOf(simulate({ ...CASE, ...change }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
