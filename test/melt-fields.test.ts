import { describe, expect, it } from 'vitest';

import { createField, simulate } from '../lib/index.js';
import { deformationFields, doiEdwards, meadLarsonDoi, ottinger, singleMode } from './melt-support.js';
import {
  GENERAL_KAPPA,
  SAMPLING_SLACK,
  expectAgreement,
  expectWithin,
  failureOf,
  gradient,
  shear,
  steps,
} from './support.js';

describe.each([doiEdwards, singleMode, meadLarsonDoi(8)])('deformation fields of $type', (model) => {
  it.each([
    { flow: shear(10), time: 0.6 },
    { flow: { type: 'uniaxial', rate: 6 }, time: 'steady' },
    { flow: steps([gradient(GENERAL_KAPPA), 1], [shear(-5), 0.3], [{ type: 'rest' }, 0.5]) },
    { flow: { type: 'oscillatory', strain: 1, omega: 2 }, time: 2 },
  ])('agree with the memory integral in %j', async (input) => {
    expectAgreement(
      await simulate({ model, ...input, method: deformationFields() }),
      await simulate({ model, ...input }),
    );
  });

  it('are of at least second order in their ages', async () => {
    const input = { model, flow: shear(6), time: 0.8 };
    const exact = (await simulate(input)).series.N1;
    const errorWith = async (ages) => {
      const { series } = await simulate({ ...input, method: deformationFields({ ages }) });
      return Math.max(...series.N1.map((value, i) => Math.abs(value - exact[i])));
    };
    expect(await errorWith(30)).toBeGreaterThan(16 * (await errorWith(160)));
  });

  it('are what a field of it is, with each point under its own gradient', async () => {
    const rates = Array.from({ length: 11 }, (_, i) => 3 * i - 9);
    const field = createField({ model, points: rates.length });
    const kappa = Float64Array.from(rates.flatMap((rate) => [0, 0, 0, 0, 0, rate, 0, 0, 0]));
    for (let step = 0; step < 20; step++) await field.advance(kappa, 0.02);
    for (const [point, rate] of rates.entries()) {
      const { final } = await simulate({ model, flow: shear(rate), time: 0.4, samples: 2 });
      expectWithin(field.stress[6 * point + 5], final['stress.xy'], 2e-3);
    }
    field.dispose();
  });
});

it('deformation fields fail where a flow may undo more strain than they keep', async () => {
  const flow = steps(...[1e4, -1e4].map((rate) => [{ type: 'planar', rate }, 0.002]));
  const { message } = await failureOf(simulate({ model: doiEdwards, flow, method: deformationFields() }));
  expect(message).toMatch(/Hencky strain.*Try method memory-integral/);
});

it('frozen memory is exact in a steady state, and says that it is not in a start-up', async () => {
  const input = { model: meadLarsonDoi(), flow: shear(10) };
  const method = deformationFields({ memory: 'frozen' });
  expectAgreement(
    await simulate({ ...input, time: 'steady', method }),
    await simulate({ ...input, time: 'steady' }),
  );
  const [frozen, exact] = [
    await simulate({ ...input, time: 2, method }),
    await simulate({ ...input, time: 2 }),
  ];
  const gaps = exact.series['stress.xy'].map(
    (value, i) => Math.abs(frozen.series['stress.xy'][i] / value - 1) || 0,
  );
  expectWithin(Math.max(...gaps), 0.018, 0.002);
  expect(frozen.warnings.join()).toMatch(/different model/);
});

describe.each([
  ['brownian', doiEdwards],
  ['brownian', singleMode],
  ['brownian', ottinger({ tauRatio: 21 })],
  ['adaptive-fields', ottinger({ tauRatio: 21 })],
])('%s segments of %j', (type, model) => {
  it.each([
    { flow: shear(10), time: 0.3 },
    { flow: { type: 'uniaxial', rate: 15 }, time: 0.15 },
    { flow: steps([shear(10), 0.3], [shear(-10), 0.1], [{ type: 'rest' }, 0.1]) },
  ])('agree with the default method in %j', async (input) => {
    const exact = await simulate({ model, ...input, samples: 2, tolerance: 1e-4 });
    const sampled = await simulate({
      model,
      ...input,
      samples: 2,
      tolerance: type === 'brownian' ? 0.08 : 0.03,
      method: { type },
    });
    for (const [key, error] of Object.entries(sampled.error))
      expectWithin(sampled.final[key], exact.final[key], SAMPLING_SLACK * error + exact.error[key], key);
  });
});

it('Brownian segments see the ends that they touch within a step', async () => {
  const flow = steps([{ type: 'uniaxial', rate: 1e5 }, 2e-5], [{ type: 'rest' }, 0.2]);
  const method = { type: 'brownian', paths: 200_000, dt: 0.05, stepStrain: 0.02 };
  const [sampled, exact] = [
    await simulate({ model: doiEdwards, flow, method }),
    await simulate({ model: doiEdwards, flow }),
  ];
  expectWithin(sampled.final.N1, exact.final.N1, SAMPLING_SLACK * sampled.error.N1);
});

describe('adaptive fields', () => {
  const model = ottinger({ tauRatio: 21 });
  const adaptive = (more = {}) => ({ type: 'adaptive-fields', ...more });

  it('have the steady stress of Gigras and Khomami with either memory, and warn of the frozen one elsewhere', async () => {
    for (const memory of ['exact', 'frozen']) {
      const input = { model, flow: shear(10), method: adaptive({ memory }), tolerance: 0.05 };
      const { final, error, warnings } = await simulate({ ...input, time: 'steady' });
      expectWithin(final['stress.xy'], 0.538592973, SAMPLING_SLACK * error['stress.xy']);
      expectWithin(final.stretch, 1.025264, SAMPLING_SLACK * error.stretch);
      expect(warnings).toEqual([]);
      const startUp = await simulate({ ...input, time: 0.1 });
      expect(/different model/.test(startUp.warnings.join())).toBe(memory === 'frozen');
    }
  });

  it('count the error of too few cohorts', async () => {
    const input = { model, flow: shear(10), time: 1, samples: 2 };
    const exact = await simulate({ ...input, tolerance: 1e-4 });
    const withCohorts = (cohorts) =>
      simulate({ ...input, tolerance: 0.03, method: adaptive({ cohorts, dt: 0.002 }) });
    const { message, result } = await failureOf(withCohorts(4));
    expect(message).toMatch(/too long/);
    expectWithin(result.final.N1, exact.final.N1, SAMPLING_SLACK * result.error.N1);
    expect((await withCohorts(24)).converged).toBe(true);
  });

  it('give the same numbers on one thread and on two, and from the case in the result', async () => {
    const input = { model, flow: shear(5), time: 0.4, tolerance: 0.05, method: adaptive() };
    const first = await simulate(input, { threads: 2 });
    expect((await simulate(first.case, { threads: 1 })).final).toEqual(first.final);
  });

  it('weigh the cohorts of each point by its own stretch', async () => {
    const rates = [0, 3, 12];
    const field = createField({ model, method: adaptive({ paths: 60_000 }), points: rates.length });
    const kappa = Float64Array.from(rates.flatMap((rate) => [rate, 0, 0, 0, -rate, 0, 0, 0, 0]));
    for (const dt of [0.1, 0.03, 0.17]) await field.advance(kappa, dt);
    for (const [point, rate] of rates.entries()) {
      const { final } = await simulate({ model, flow: { type: 'planar', rate }, time: 0.3, tolerance: 1e-3 });
      expectWithin(field.stress[6 * point], final['stress.xx'], 0.03 * final['stress.xx'] + 1e-12);
    }
    field.dispose();
  });

  it('fail where the modes are too few for the retraction', async () => {
    const input = { model, flow: { type: 'uniaxial', rate: 20 }, time: 0.5, method: adaptive({ modes: 6 }) };
    expect((await failureOf(simulate(input))).message).toMatch(/retract too fast for method\.modes/);
  });
});

it.each([
  [0, true],
  [0.3, false],
])(
  'a melt on the cylinder with solventFraction %d is past the maximum of the stress: %s',
  async (solventFraction, isPast) => {
    const flow = { type: 'cylinder', Wi: 1, solventFraction, refine: 0, dt: 0.01 };
    const { warnings } = await simulate({
      model: doiEdwards,
      flow,
      method: deformationFields({ ages: 8 }),
      time: 0.01,
      samples: 2,
    });
    expect(/maximum of shear stress/.test(warnings.join())).toBe(isPast);
  },
);

describe('a melt in a channel', () => {
  it('balances the force with its steady shear stress', async () => {
    const flow = { type: 'poiseuille', Re: 0, Wi: 0.1, solventFraction: 0.2 };
    const { probes, error, warnings } = await simulate({
      model: doiEdwards,
      flow,
      time: 'steady',
      probes: [0.2],
    });
    const modulus = 0.8 / (0.1 * (Math.PI ** 2 / 12));
    const rate = (12 * 0.3 - modulus * probes['stress.xy'][0]) / 0.2;
    const { final } = await simulate({ model: doiEdwards, flow: shear(0.1 * rate), time: 'steady' });
    expectWithin(probes['stress.xy'][0], final['stress.xy'], 5 * error['stress.xy']);
    expect(warnings).toEqual([]);
  });

  it.each([
    [{ type: 'couette', Wi: 10, solventFraction: 0.01 }, true],
    [{ type: 'couette', Wi: 2, solventFraction: 0.01 }, false],
    [{ type: 'couette', Wi: 10, solventFraction: 0.2 }, false],
    [{ type: 'poiseuille', Wi: 0.2, solventFraction: 0.01 }, true],
    [{ type: 'poiseuille', Wi: 0.1, solventFraction: 0.01 }, false],
  ])('%j is past the maximum of the stress: %s', async (flow, isPast) => {
    const { warnings } = await simulate({
      model: doiEdwards,
      flow: { Re: 1, ...flow },
      time: 0.01,
      tolerance: 0.1,
    });
    expect(/maximum of shear stress.*too little solvent/.test(warnings.join())).toBe(isPast);
  });
});

it.each([doiEdwards, meadLarsonDoi(3), ottinger({ tauRatio: 3 })])(
  '$type is carried round concentric cylinders with the stress of simple shear',
  async (model) => {
    const { probes } = await simulate({
      model,
      flow: {
        type: 'eccentric-cylinders',
        innerRadius: 1,
        outerRadius: 2,
        offset: 0,
        Wi: 1.5,
        solventFraction: 1,
        refine: 0,
        dt: 0.04,
      },
      method: model.type === 'ottinger' ? { type: 'spectral', degree: 8 } : deformationFields({ ages: 20 }),
      time: 1,
      samples: 2,
      probes: [[0, 1.5]],
    });
    // With no polymer in the balance, the shear rate is 8 / 3r².
    const { final } = await simulate({ model, flow: shear((1.5 * 8) / (3 * 1.5 ** 2)), time: 1 / 1.5 });
    for (const key of ['stress.xy', 'N1']) expectWithin(probes[key][0], final[key], 0.01, key);
    if (final.stretch) expectWithin(probes.stretch[0], final.stretch, 0.002);
  },
);

describe.each(['brownian', 'adaptive-fields'])('the stretch by %s', (type) => {
  it('comes back from its limit in a reversal', async () => {
    const flow = steps(...[10, -10].map((rate) => [{ type: 'uniaxial', rate }, 0.3]));
    const input = { model: ottinger({ tauRatio: 1, lambdaMax: 1.01 }), flow, samples: 2 };
    const exact = await simulate({ ...input, tolerance: 1e-2 });
    const { final, error } = await simulate({ ...input, tolerance: 0.2, method: { type } });
    for (const key of ['stretch', 'N1'])
      expectWithin(final[key], exact.final[key], SAMPLING_SLACK * error[key] + exact.error[key], key);
  });

  it('fails at its limit if the chains never retract', async () => {
    const input = {
      model: ottinger({ tauRatio: 0, lambdaMax: 5 }),
      flow: { type: 'uniaxial', rate: 3 },
      time: 2,
    };
    expect((await failureOf(simulate({ ...input, method: { type } }))).message).toMatch(/reached lambdaMax/);
  });
});

it.each([
  [0.01, 1],
  [0.1, 100],
])('deformation fields keep the old segments of a tube with tauRatio %d in shear', async (tauRatio, rate) => {
  const input = { model: meadLarsonDoi(tauRatio), flow: shear(rate), time: 'steady' };
  expectAgreement(
    await simulate({ ...input, method: deformationFields(), tolerance: 0.02 }),
    await simulate(input),
  );
});

it("a field of Öttinger's model answers a very short first step with its plateau modulus", async () => {
  const field = createField({ model: ottinger(), points: 1 });
  await field.advance(Float64Array.of(0, 1, 0, 0, 0, 0, 0, 0, 0), 1e-5);
  expectWithin(field.stress[3], 1e-5, 0.4e-6);
  field.dispose();
});

it.each([doiEdwards, meadLarsonDoi()])('$type feels no rigid rotation', async (model) => {
  const flow = gradient([
    [0, 10, 0],
    [-10, 0, 0],
    [0, 0, 0],
  ]);
  for (const time of [2, 'steady'])
    expect((await simulate({ model, flow, time })).final['stress.xy']).toBe(0);
});
