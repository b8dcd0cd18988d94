import { describe, expect, it } from 'vitest';

import { ConvergenceError, InputError, coarseGrain, createField, simulate } from '../lib/index.js';
import { potentialFlow } from './exact-chains.js';
import {
  CHAIN_CASES,
  GENERAL_KAPPA,
  SAMPLING_SLACK,
  brownian,
  chain,
  expectAgreement,
  expectChainReference,
  expectWithin,
  failureOf,
  fene,
  gradient,
  rods,
  scaled,
  shear,
  steps,
} from './support.js';
import { weakOrder } from './weak-order.js';

const uniaxial = (rate) => ({ type: 'uniaxial', rate });
const REST = { type: 'rest' };
const referenceOf = (id) => CHAIN_CASES.find((reference) => reference.id === id);

describe('the reference chains', () => {
  // verify/chains.test.ts runs the rods at the default tolerance too.
  it.each(CHAIN_CASES)('$id is met with no method given', async (reference) => {
    const isSlow = reference.id.startsWith('kramers3');
    expectChainReference(
      await simulate({ ...reference.case, ...(isSlow && { tolerance: 0.03 }) }),
      reference,
    );
  });

  it.each(['fene', 'wlc', 'ilc'])(
    '%s springs are sampled from their equilibrium, and stay in it',
    async (spring) => {
      const { case: input, expect: expected } = referenceOf(`${spring}-b30-equilibrium`);
      for (const time of [1e-6, 2]) {
        const method = brownian({ paths: 40_000, dt: 0.05 });
        const { final, error } = await simulate({
          ...input,
          model: { ...input.model, beads: 4 },
          time,
          method,
        });
        for (const [key, value] of Object.entries({ ...expected, 'stress.xx': 0 }))
          expectWithin(final[key], value, SAMPLING_SLACK * error[key], key);
      }
    },
  );

  it.each([
    [chain('wlc', 4, 10), 0.01],
    [chain('ilc', 3, 8, 2), 0.02],
  ])('in weak shear has the zero-shear properties of %o', async (model, rate) => {
    const { final, error, properties } = await simulate({
      model,
      flow: shear(rate),
      time: 'steady',
      tolerance: 0.02,
    });
    // Shear thinning is of the order of (rate × time)², which is below 0.2%.
    expectWithin(
      final.viscosity,
      properties.zeroShearViscosity,
      SAMPLING_SLACK * error.viscosity + 0.002 * final.viscosity,
    );
    expectWithin(final.psi1, properties.zeroShearPsi1, SAMPLING_SLACK * error.psi1 + 0.002 * final.psi1);
  });
});

describe('a steady state in strong extension has no trapped hairpins', () => {
  it.each([
    ['fene', 3, 'brownian'],
    ['wlc', 4, 'brownian'],
    ['fene', 3, 'mlmc'],
  ])('with %s springs and %d beads, by %s', async (spring, beads, type) => {
    const input = { model: chain(spring, beads, 20, 1), flow: uniaxial(4), time: 'steady' };
    const { final, error } = await simulate({ ...input, method: { type }, tolerance: 0.02 });
    expectWithin(
      final['stress.xx'],
      potentialFlow(spring, beads, 20, 4),
      SAMPLING_SLACK * error['stress.xx'],
    );
  });

  it('and keeps the symmetry of a biaxial flow', async () => {
    const flow = { type: 'biaxial', rate: 2 };
    const { final, error } = await simulate({
      model: chain('fene', 3, 10),
      flow,
      time: 'steady',
      tolerance: 0.05,
    });
    expectWithin(final.N1, 0, SAMPLING_SLACK * error.N1);
  });
});

describe('Rouse modes', () => {
  it('give the moduli of a sum of Maxwell modes', async () => {
    const [beads, omega] = [12, 0.3];
    const times = Array.from(
      { length: beads - 1 },
      (_, p) => 0.5 / Math.sin(((p + 1) * Math.PI) / (2 * beads)) ** 2,
    );
    const modulus = (power) =>
      times.reduce((total, time) => total + (omega * time) ** power / (1 + (omega * time) ** 2), 0);
    const flow = { type: 'oscillatory', strain: 0.5, omega };
    const { final, error, properties } = await simulate({
      model: chain('hookean', beads),
      flow,
      time: 'periodic',
    });
    expectWithin(final.storageModulus, modulus(2), error.storageModulus);
    expectWithin(final.lossModulus, modulus(1), error.lossModulus);
    expectWithin(properties.longestRelaxationTime, times[0], 1e-12);
  });

  it('have no steady state past the slowest one', async () => {
    const error = await failureOf(
      simulate({ model: chain('hookean', 5), flow: uniaxial(0.1), time: 'steady' }),
    );
    expect(error.message).toMatch(/no steady state exists.*below 0\.0954915/);
  });

  const input = {
    model: chain('hookean', 5),
    flow: gradient(scaled(GENERAL_KAPPA, 0.4)),
    time: 2,
    samples: 2,
    observe: ['springLength2', 'gyrationRadius2', 'birefringence'],
  };
  it.each([
    { scheme: 'predictor-corrector' },
    { scheme: 'backward-euler' },
    { scheme: 'euler-maruyama' },
    { scheme: 'euler-picard' },
    { stress: 'giesekus' },
  ])('are what Brownian dynamics samples with %o', async (options) => {
    // A derivative in time is costly to sample.
    const tolerance = options.stress ? 0.08 : 0.04;
    const sampled = await simulate({ ...input, tolerance, method: brownian(options) });
    expectAgreement(sampled, await simulate(input), SAMPLING_SLACK);
  });
});

describe('the steps of a chain', () => {
  // A bias of second order sinks into the noise of 1e5 paths beyond about 32 steps.
  it.each([
    ['predictor-corrector', 2, 8],
    ['backward-euler', 1, 64],
    ['euler-maruyama', 1, 64],
  ])('%s has weak order %d', async (scheme, order, steps) => {
    expectWithin(await weakOrder(scheme, 'wlc', { beads: 3, paths: 1e5, steps }), order, 0.15);
  });

  const stiff = { model: chain('wlc', 8, 10), flow: uniaxial(4), time: 3, samples: 2 };
  const run = (options) => simulate({ ...stiff, method: brownian({ paths: 64, dt: 0.03, ...options }) });

  it.each([
    { solver: 'two-colour' },
    { solver: 'gauss-seidel' },
    { solver: 'jacobi' },
    { solver: 'sor' },
    { solver: 'newton' },
    { solver: 'newton-iterative' },
  ])('take the same paths with %o', async (options) => {
    const exact = { iterationTolerance: 1e-11, maxIterations: 2000 };
    const [usual, other] = [await run(exact), await run({ ...exact, ...options })];
    expectWithin(other.final['stress.xx'], usual.final['stress.xx'], 1e-7 * usual.final['stress.xx']);
  });

  it('take nearly the same paths with a table of roots', async () => {
    const [usual, other] = [
      (await run({})).final['stress.xx'],
      (await run({ root: 'table' })).final['stress.xx'],
    ];
    expect(other).not.toBe(usual);
    expectWithin(other, usual, 1e-4 * usual);
  });

  it.each([
    [{ ...stiff, method: brownian({ paths: 64, dt: 0.03, solver: 'jacobi', maxIterations: 3 }) }, /springs/],
    [{ model: rods(20), flow: shear(1), time: 1, method: brownian({ paths: 64, dt: 0.2 }) }, /tensions/],
  ])('say what to change if they do not converge %#', async (input, subject) => {
    const error = await failureOf(simulate(input));
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(subject);
    expect(error.message).toMatch(/did not converge in \d+ rounds.*Lower method\.dt/);
  });

  it('blame an overflow on the flow, and not on their iteration', async () => {
    const input = { model: chain('hookean', 3), flow: uniaxial(50), time: 20, samples: 2 };
    const error = await failureOf(simulate({ ...input, method: brownian({ paths: 32, dt: 0.005 }) }));
    expect(error.message).toMatch(/stopped being finite/);
  });

  it('make a FENE dumbbell of two beads', async () => {
    const input = { flow: shear(3), time: 2, observe: ['gyrationRadius2', 'birefringence'] };
    const exact = await simulate({ ...input, model: fene(10) });
    const method = brownian({ solver: 'newton' });
    expectAgreement(
      exact,
      await simulate({ ...input, model: chain('fene', 2, 10), method, tolerance: 0.03 }),
      SAMPLING_SLACK,
    );
  });

  it.each([chain('ilc', 7, 12), rods(6)])(
    'give the same bits on any number of threads, and run again, for %o',
    async (model) => {
      const input = { model, flow: shear(1), time: 0.2, samples: 3, tolerance: 0.2 };
      const first = await simulate(input, { threads: 1 });
      expect((await simulate(first.case, { threads: 2 })).final).toEqual(first.final);
    },
  );
});

describe('the estimator of the stress', () => {
  const { case: input } = referenceOf('fene3-b20-uniaxial');

  it('is the one with less variance in a steady state', async () => {
    const noiseOf = async (stress) =>
      (await simulate({ ...input, method: brownian({ paths: 2048, dt: 0.1, stress }) })).standardError[
        'stress.xx'
      ];
    expect(await noiseOf('giesekus')).toBeLessThan(await noiseOf('kramers'));
    expect((await simulate({ ...input, tolerance: 0.05 })).case.method.stress).toBe('giesekus');
  });

  it('is that of Giesekus, with a warning, where springs are too short for that of Kramers', async () => {
    const flow = { type: 'planar', rate: 2 };
    const exact = await simulate({ model: fene(1.5, 2), flow, time: 'steady' });
    const sampled = await simulate({
      model: chain('fene', 2, 1.5, 2),
      flow,
      time: 'steady',
      tolerance: 0.02,
    });
    expectAgreement(exact, sampled, SAMPLING_SLACK);
    expect(sampled.warnings.join()).toMatch(/b of 2 or less.*Giesekus/);
  });

  it('warns if a derivative is to span more steps than there are', async () => {
    const method = brownian({ paths: 128, dt: 0.05, stress: 'giesekus', differenceSteps: 1000 });
    const { warnings } = await simulate({ ...input, time: 1, method });
    expect(warnings.join()).toMatch(/differenceSteps was cut to at most half of the 20 steps/);
  });

  it('has a standard error that allows for correlation in time', async () => {
    const runs = [];
    for (let seed = 1; seed <= 40; seed++)
      runs.push(await simulate({ ...input, method: brownian({ paths: 256, dt: 0.2, seed }) }));
    const values = runs.map(({ final }) => final['endToEnd.xx']);
    const mean = values.reduce((total, value) => total + value) / values.length;
    const spread = Math.hypot(...values.map((value) => value - mean)) / Math.sqrt(values.length - 1);
    const claimed =
      Math.hypot(...runs.map(({ standardError }) => standardError['endToEnd.xx'])) / Math.sqrt(runs.length);
    // The spread of 40 values is itself uncertain by 11%.
    expectWithin(spread / claimed, 1, 0.45);
  });
});

describe('relaxation', () => {
  it('of a stretched Rouse chain follows its modes, and shows the slowest', async () => {
    const [beads, length] = [6, 60];
    const { final, error, properties, series, time } = await simulate({
      model: chain('hookean', beads),
      flow: REST,
      initial: { type: 'stretched', length, direction: [0, 2, 0] },
      time: 45,
      observe: ['longestRelaxationTime'],
      method: brownian({ controlVariate: false }),
    });
    // The mean end-to-end vector is the sum over odd p of (2 / N) cot²(p pi / 2N) Q(0) exp(-t / (2 lambda_p)).
    const meanAt = (t) =>
      [1, 3, 5].reduce((total, p) => {
        const angle = (p * Math.PI) / (2 * beads);
        return (
          total +
          ((2 / beads / Math.tan(angle) ** 2) * length * Math.exp(-t * Math.sin(angle) ** 2)) / (beads - 1)
        );
      }, 0);
    expectWithin(series['endToEnd.yy'][0], length ** 2, 1e-8);
    expectWithin(
      series['endToEnd.yy'][20] - series['endToEnd.xx'][20],
      meanAt(time[20]) ** 2,
      0.01 * length ** 2,
    );
    expectWithin(
      final.longestRelaxationTime,
      properties.longestRelaxationTime,
      SAMPLING_SLACK * error.longestRelaxationTime,
    );
    expect(error.longestRelaxationTime).toBeLessThan(0.1 * final.longestRelaxationTime);
  });

  it('after a flow is fitted for a deterministic method too', async () => {
    const flow = steps([shear(2), 3], [REST, 40]);
    const { final, error, properties } = await simulate({
      model: chain('hookean', 4),
      flow,
      observe: ['longestRelaxationTime'],
    });
    expectWithin(final.longestRelaxationTime, properties.longestRelaxationTime, error.longestRelaxationTime);
    expect(error.longestRelaxationTime).toBeLessThan(0.02 * final.longestRelaxationTime);
  });

  // The expected values solve the radial Fokker-Planck equation by finite volumes, to 1e-3.
  it.each([
    [chain('wlc', 2, 50), 0.99, 'brownian', 6.428],
    [chain('wlc', 2, 50), 0.9999, 'brownian', 6.428],
    [chain('wlc', 2, 50), 0.999, 'mlmc', 6.428],
    [fene(50), 0.9999, 'brownian', 8.955],
  ])('of %o from the extension %d does not ring, by %s', async (model, extension, type, expected) => {
    const { final, error } = await simulate({
      model,
      flow: REST,
      initial: { type: 'stretched', extension },
      time: 1,
      observe: ['springLength2'],
      method: { type },
    });
    expectWithin(final.springLength2, expected, SAMPLING_SLACK * error.springLength2 + 1e-3);
  });

  it.each([fene(50), chain('fene', 2, 50)])(
    'of %o does not ring when a very strong flow stops',
    async (model) => {
      const { final, error } = await simulate({
        model,
        flow: steps([uniaxial(1e4), 2e-3], [REST, 1]),
        samples: 2,
        observe: ['springLength2'],
        method: brownian({
          ...(model.beads && { solver: 'newton' }),
          paths: 4096,
          dt: 0.005,
          stepStrain: 0.25,
        }),
      });
      // The first step is of first order, and loses about a per cent.
      expectWithin(final.springLength2, 8.955, SAMPLING_SLACK * error.springLength2 + 0.1);
    },
  );

  // The expected values are the least eigenvalues of the Fokker-Planck operator, by the Ritz method.
  it.each([
    [fene(20), 0.752995],
    [chain('wlc', 2, 100), 0.853784],
  ])('of %o has the slowest time of its operator, to five times the tolerance', async (model, expected) => {
    const input = { model, flow: REST, initial: { type: 'stretched' }, time: 6, samples: 2, tolerance: 0.02 };
    const { final, error, standardError } = await simulate({ ...input, observe: ['longestRelaxationTime'] });
    expectWithin(final.longestRelaxationTime, expected, SAMPLING_SLACK * error.longestRelaxationTime);
    expect(3 * standardError.longestRelaxationTime).toBeLessThan(0.1 * final.longestRelaxationTime);
  });

  it('of a FENE dumbbell is fitted without the bias of its stiffening', async () => {
    const flow = steps([uniaxial(1), 4], [REST, 12]);
    const { final, error } = await simulate({ model: fene(20), flow, observe: ['longestRelaxationTime'] });
    expectWithin(final.longestRelaxationTime, 0.752995, error.longestRelaxationTime);
    expect(error.longestRelaxationTime).toBeLessThan(2e-3);
  });

  it('says so if it was too short to fit', async () => {
    const input = { flow: REST, initial: { type: 'stretched' }, time: 1, observe: ['longestRelaxationTime'] };
    const { final, warnings } = await simulate({ ...input, model: chain('hookean', 6) });
    expect(final).not.toHaveProperty('longestRelaxationTime');
    expect(warnings.join()).toMatch(/Lengthen the time/);
  });

  it('from a collapsed state gives a dumbbell the variance 1 - exp(-t)', async () => {
    const { final, error } = await simulate({
      model: { type: 'hookean' },
      flow: REST,
      initial: { type: 'collapsed' },
      time: 1,
    });
    expectWithin(final['conformation.zz'], 1 - Math.exp(-1), SAMPLING_SLACK * error['conformation.zz']);
  });
});

describe('coarse graining', () => {
  it('keeps the full length and the Kuhn steps of λ-DNA', () => {
    const { model, lengthUnit, timeUnit, warnings } = coarseGrain({
      beads: 151,
      spring: 'wlc',
      longestRelaxationTime: 40,
    });
    expect(model).toEqual({ type: 'chain', spring: 'wlc', beads: 16, b: 30 });
    expectWithin(15 * Math.sqrt(model.b) * lengthUnit, 150, 1e-12);
    expectWithin(40 * timeUnit.longestTime, 0.0142 * 151 ** 2, 1e-12);
    expect(warnings).toEqual([]);
  });

  it('matches the zero-shear times of equations 47 and 48, and warns past the limit of 49', () => {
    const { timeUnit, warnings } = coarseGrain({ beads: 51, springs: 5, spring: 'fene' });
    // Six FENE beads with b = 30 have the time 4.4.
    expectWithin(4.4 * timeUnit.zeroShear, (10 * 51 ** 3 - 12 * 51 ** 2 + 35 * 51 - 12) / (900 * 51), 1e-12);
    expect(warnings).toEqual([]);
    expect(coarseGrain({ beads: 51, springs: 6 }).warnings).toHaveLength(1);
    expect(() => coarseGrain({ beads: 5, springs: 5 })).toThrow(InputError);
  });

  it.each([{ totalB: 60 }, { dumbbellB: 180 }])('takes b as %o', async (whole) => {
    const propertiesOf = async (model) => (await simulate({ model, flow: REST, time: 'steady' })).properties;
    expect(await propertiesOf({ ...chain('fene', 4), ...whole })).toEqual(
      await propertiesOf(chain('fene', 4, 20)),
    );
  });
});

describe('a field of chains', () => {
  it.each([undefined, brownian({ paths: 20_000 }), { type: 'mlmc', levelPaths: [20_000, 500], dt: 0.1 }])(
    'follows the gradient of each point with method %o',
    async (method) => {
      const model = chain('hookean', 4);
      const field = createField({ model, method, points: 3 });
      const kappa = new Float64Array(27);
      [kappa[1], kappa[19]] = [0.5, -1];
      expect([...field.endToEnd.subarray(0, 4)]).toEqual([3, 3, 3, 0]);
      for (let step = 0; step < 4; step++) await field.advance(kappa, 0.25);
      for (const [point, rate] of [0.5, 0, -1].entries()) {
        const { final } = await simulate({ model, flow: shear(rate), time: 1 });
        const bound = method ? 0.1 * Math.abs(rate) + 1e-12 : 1e-5;
        expectWithin(field.stress[6 * point + 3], final['stress.xy'], bound);
        expectWithin(field.endToEnd[6 * point + 3], final['endToEnd.xy'], bound);
      }
      field.dispose();
    },
  );
});

describe('bad input', () => {
  const base = { model: chain('fene', 4, 20), flow: shear(1), time: 1 };
  const stretched = (options) => ({ initial: { type: 'stretched', ...options } });
  it.each([
    [{ model: chain('fene', 4) }, /^model\.b: expected the extensibility/],
    [{ model: chain('hookean', 4, 10) }, /^model\.b: expected none/],
    [{ model: { ...base.model, totalB: 60 } }, /^model\.totalB: expected none/],
    [{ model: { ...chain('fene', 100), dumbbellB: 10 } }, /^model\.dumbbellB: .*from 0\.1/],
    [{ model: chain('fene', 1, 10) }, /^model\.beads/],
    [{ model: rods(3, 1) }, /^model\.dim/],
    [{ method: { type: 'closure' } }, /^model\.spring: expected hookean/],
    [
      { model: chain('ilc', 3, 3), method: brownian({ stress: 'kramers' }) },
      /^model\.b: expected more than 3 in each spring.*giesekus/,
    ],
    [{ method: brownian({ stress: 'filtered' }) }, /^method\.stress/],
    [{ method: brownian({ differenceSteps: 5 }) }, /^method\.differenceSteps: expected none/],
    [{ method: brownian({ solver: 'picard' }) }, /^method\.solver: .*for springs/],
    [{ method: brownian({ scheme: 'euler-maruyama', solver: 'sor' }) }, /^method\.solver: expected none/],
    [{ model: rods(3), method: brownian({ scheme: 'backward-euler' }) }, /^method\.scheme: expected none/],
    [{ observe: ['length'] }, /^observe\[0\]: expected one of/],
    [{ model: fene(10), observe: ['bondAngleCos2'] }, /^observe\[0\].*3 beads/],
    [{ model: { type: 'fene-p', b: 10 }, observe: ['springLength4'] }, /^observe: expected second moments/],
    [{ observe: ['stepSize'] }, /^observe: .*adaptive-euler/],
    [{ observe: ['longestRelaxationTime'] }, /^observe: .*ends at rest/],
    [stretched({ extension: 1 }), /^initial\.extension: expected at most/],
    [stretched({ length: 14 }), /^initial\.length: expected at most/],
    [stretched({ direction: [0, 0, 0] }), /^initial\.direction/],
    [{ ...stretched({ extension: 0.5 }), model: chain('hookean', 3) }, /^initial\.extension: expected none/],
    [{ initial: { type: 'collapsed' }, model: rods(3) }, /^initial\.type/],
    [
      { ...stretched({}), model: fene(10), method: { type: 'spectral' } },
      /^initial\.type: .*Use method brownian/,
    ],
    [
      { ...stretched({}), flow: { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5 } },
      /^initial\.type: .*resolved/,
    ],
  ])('%# is refused by name', async (change, message) => {
    const error = await failureOf(simulate({ ...base, ...change }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
