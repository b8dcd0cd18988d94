import { describe, expect, it } from 'vitest';

import { InputError, createField, simulate } from '../lib/index.js';
import { kindOf } from '../lib/methods/brownian/kinds.js';
import { sampledSolution } from '../lib/methods/brownian/sampler.js';
import { Segments } from '../lib/models/ottinger.js';
import {
  alignmentAfter,
  doiEdwards,
  marchCohorts,
  meadLarsonDoi,
  ottinger,
  singleMode,
} from './melt-support.js';
import {
  GENERAL_KAPPA,
  casesIn,
  expectAgreement,
  expectWithin,
  failureOf,
  gradient,
  shear,
  steps,
} from './support.js';

const MELTS = [doiEdwards, singleMode, meadLarsonDoi(), ottinger()];
const REST = { type: 'rest' };
const uniaxial = (rate) => ({ type: 'uniaxial', rate });
const ODD = Array.from({ length: 200_000 }, (_, i) => 399_999 - 2 * i);

/** The sum over the linear spectrum of share × a function of the rate of relaxation. */
function overSpectrum({ type }, valueAt) {
  const added = { 'doi-edwards': 0, ottinger: 1 }[type];
  if (added === undefined) return valueAt(1);
  return ODD.reduce((total, p) => total + (8 / (Math.PI * p) ** 2) * valueAt(p * p + added), 0);
}

describe('the reference cases of melts', () => {
  it.each(casesIn('reptation'))('$id is met to 1e-6 by default, within its error', async (reference) => {
    const { final, error, converged } = await simulate(reference.case);
    expect(converged).toBe(true);
    for (const [key, expected] of Object.entries(reference.expect))
      expectWithin(final[key], expected, error[key] + reference.accuracy * Math.abs(expected), key);
  });

  it('Table I of Lozinski et al. is met to 1e-11', async () => {
    const { final } = await simulate({ model: ottinger(), flow: shear(3), time: 'steady', tolerance: 1e-11 });
    expectWithin(final['stress.xy'], 0.51158348152107, 1e-11);
  });
});

describe.each(MELTS)('$type', (model) => {
  it('has the exact viscosity and first normal stress in weak shear', async () => {
    const [viscosity, psi1] = [overSpectrum(model, (r) => 1 / r), overSpectrum(model, (r) => 2 / r ** 2)];
    const { final, properties } = await simulate({
      model,
      flow: shear(1e-4),
      time: 'steady',
      tolerance: 1e-9,
    });
    expectWithin(properties.zeroShearViscosity, viscosity, 1e-12);
    expectWithin(properties.zeroShearPsi1, psi1, 1e-12);
    expectWithin(final.viscosity, viscosity, 1e-7);
    expectWithin(final.psi1, psi1, 1e-5);
  });

  it.each([0.3, 8])('has the moduli of its spectrum at omega %d', async (omega) => {
    const flow = { type: 'oscillatory', strain: 1e-4, omega };
    const { final, error } = await simulate({ model, flow, time: 'periodic', tolerance: 1e-4 });
    const modulus = (part) => overSpectrum(model, (r) => (omega * part(r)) / (r * r + omega * omega));
    expectWithin(
      final.storageModulus,
      modulus(() => omega),
      error.storageModulus + 1e-7,
    );
    expectWithin(
      final.lossModulus,
      modulus((r) => r),
      error.lossModulus + 1e-7,
    );
  });

  it('ends a long start-up in its steady state, under any gradient', async () => {
    const input = { model, flow: gradient(GENERAL_KAPPA), tolerance: 1e-5 };
    expectAgreement(
      await simulate({ ...input, time: 20, samples: 2 }),
      await simulate({ ...input, time: 'steady' }),
    );
  });

  it('does not notice a step that changes nothing', async () => {
    const whole = await simulate({ model, flow: steps([shear(8), 0.5], [shear(-8), 0.3]), samples: 2 });
    const flow = steps([REST, 1], [shear(8), 0.2], [shear(8), 0.3], [shear(-8), 0.3]);
    expectAgreement(await simulate({ model, flow, samples: 2 }), whole);
  });

  it.each([2, 'steady'])('has no stress at rest, at time %s', async (time) => {
    const { final } = await simulate({ model, flow: shear(0), time });
    expect([final['stress.xx'] + 0, final['orientation.xx']]).toEqual([0, 1 / 3]);
  });
});

describe("Doi and Edwards's melt", () => {
  it('has psi2 / psi1 = -2/7, and its greatest shear stress at a rate of 3.196', async () => {
    const at = async (rate) =>
      (await simulate({ model: doiEdwards, flow: shear(rate), time: 'steady', tolerance: 1e-9 })).final;
    const weak = await at(1e-3);
    expectWithin(weak.N2 / weak.N1, -2 / 7, 1e-5);
    const [below, peak, above] = (await Promise.all([3.18, 3.196, 3.21].map(at))).map(
      (final) => final['stress.xy'],
    );
    expectWithin(peak, 0.622685, 1e-6);
    expect(peak).toBeGreaterThan(Math.max(below, above));
  });

  it.each([0.01, 2])('relaxes from a step strain as its modulus does, for a time %d', async (time) => {
    const { final, error } = await simulate({
      model: doiEdwards,
      flow: steps([uniaxial(1e6), 1e-6], [REST, time]),
    });
    const modulus = overSpectrum(doiEdwards, (r) => Math.exp(-r * (time + 5e-7)));
    expectWithin(
      final['orientation.xx'],
      1 / 3 + modulus * (alignmentAfter(1) - 1 / 3),
      error['orientation.xx'] + 1e-6,
    );
  });

  it("is Öttinger's without retraction or diffusion", async () => {
    const input = { flow: shear(2), time: 0.5, samples: 2 };
    const exact = await simulate({ ...input, model: doiEdwards });
    const model = ottinger({ tauRatio: 0, delta1: 0, delta2: 0 });
    const { final, error } = await simulate({ ...input, model, tolerance: 1e-8 });
    for (const key of ['orientation.xx', 'orientation.xy', 'orientation.zz'])
      expectWithin(final[key], exact.final[key], error[key] + exact.error[key], key);
  });
});

describe("Mead, Larson and Doi's melt", () => {
  it.each([
    [5, [8]],
    [10, [6, -6]],
    [3, [10, 0]],
  ])('with tauRatio %d agrees with cohorts under the rates %j', async (tauRatio, rates) => {
    const flow = steps(...rates.map((rate) => [uniaxial(rate), 0.4]));
    const { final, error } = await simulate({ model: meadLarsonDoi(tauRatio), flow, samples: 2 });
    const [coarse, fine] = [400, 800].map((count) => marchCohorts(tauRatio, rates, 0.4, count));
    for (const [key, own] of [
      ['stretch', 'stretch'],
      ['orientation.xx', 'alignment'],
    ])
      expectWithin(
        final[key],
        (4 * fine[own] - coarse[own]) / 3,
        error[key] + Math.abs(fine[own] - coarse[own]) / 50,
        key,
      );
  });
});

describe("Öttinger's melt", () => {
  const method = { type: 'spectral', degree: 12, modes: 5 };

  it('is the same at each point of a field as in a rheometer', async () => {
    const rates = [0.5, 4, -2];
    const field = createField({ model: ottinger(), points: 3, method: { ...method, stepTolerance: 1e-8 } });
    await field.advance(Float64Array.from(rates.flatMap((rate) => [0, 0, rate, 0, 0, 0, 0, 0, 0])), 0.4);
    for (const [point, rate] of rates.entries()) {
      const { final } = await simulate({ model: ottinger(), flow: shear(rate), time: 0.4, method });
      expectWithin(field.stress[6 * point + 4], final['stress.xy'], 1e-6);
      expectWithin(field.orientation[6 * point], final['orientation.xx'], 1e-6);
    }
    field.dispose();
  });

  it('shears in a channel without inertia as in a rheometer', async () => {
    const flow = { type: 'couette', Re: 0, Wi: 3, solventFraction: 0.3 };
    const channel = await simulate({ model: ottinger(), flow, time: 1.5 });
    const { final } = await simulate({ model: ottinger(), flow: shear(3), time: 0.5 });
    for (const key of ['stress.xy', 'N1', 'stretch'])
      expectWithin(channel.final[key], final[key], channel.error[key] + 1e-6, key);
  });

  it('has a distribution whose moments are its orientation', async () => {
    const { final, distribution } = await simulate({
      model: ottinger(),
      flow: shear(3),
      time: 0.5,
      distribution: 60,
    });
    const { polar } = distribution.axes;
    const zz = distribution.density.reduce((total, value, cell) => {
      const angle = polar[Math.floor(cell / 120)];
      return total + value * Math.cos(angle) ** 2 * Math.sin(angle) * (Math.PI / 60) ** 2;
    }, 0);
    expectWithin(zz, final['orientation.zz'], 1e-3);
  });
});

// Their run at twice the step has twice the bias and a noise of its own, so the two can agree by chance.
it.each([0, 1, 2, 3, 4, 5, 6, 8])(
  'the error of retracting segments holds as often as three standard errors do, under a bias of %d of them',
  (bias) => {
    const kind = kindOf(new Segments(ottinger()));
    const reading = (value) => ({ final: { N1: { value, standardError: 1 } }, history: [], trace: { observables: 0 } }); // prettier-ignore
    const spacing = 0.2;
    const noises = Array.from({ length: 51 }, (_, i) => spacing * (i - 25));
    const chanceOf = (noise) => (spacing * Math.exp(-(noise ** 2) / 2)) / Math.sqrt(2 * Math.PI);
    let chanceOfMiss = 0;
    for (const [fine, coarse] of noises.flatMap((one) => noises.map((other) => [one, other]))) {
      const run = { measurement: reading(bias + fine), rejectedMoves: 0, steps: 100 };
      const { error } = sampledSolution({ paths: 1e5 }, kind, run, reading(2 * bias + coarse));
      if (Math.abs(bias + fine) > error.N1) chanceOfMiss += chanceOf(fine) * chanceOf(coarse);
    }
    expect(chanceOfMiss).toBeLessThan(0.0027);
  },
);

it.each([
  [{ model: meadLarsonDoi(5), flow: uniaxial(10), time: 'steady' }, /no steady state.*2 × tauRatio/],
  [{ model: ottinger({ tauRatio: 0 }), time: 'steady' }, /no steady state.*retract/],
  [{ model: { ...doiEdwards, dim: 2 } }, /^model\.dim: expected 3/],
  [{ model: doiEdwards, initial: { type: 'nematic' } }, /^initial\.type: /],
  [{ model: doiEdwards, distribution: true }, /^distribution: /],
  [
    {
      model: doiEdwards,
      flow: { type: 'couette', Re: 0, Wi: 1, solventFraction: 0.5 },
      method: { type: 'memory-integral' },
    },
    /homogeneous flows only/,
  ],
  [{ model: ottinger(), method: { type: 'spectral', modes: 4 } }, /^method\.modes: .*without method\.degree/],
  [{ model: ottinger(), method: { type: 'spectral', weightExponent: 1 } }, /^method\.weightExponent: /],
  [{ model: { type: 'doi' }, method: { type: 'spectral', degree: 8, modes: 4 } }, /^method\.modes: /],
])('a melt refuses %j', async (more, message) => {
  const error = await failureOf(simulate({ flow: shear(1), time: 1, ...more }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
