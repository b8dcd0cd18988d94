import { describe, expect, it } from 'vitest';

import { bingham, createField, simulate } from '../lib/index.js';
import {
  EXTENSION,
  TILTED,
  WAGGING,
  cells,
  closed,
  densityErrors,
  doi,
  expectTensor,
  fibre,
  nematic,
  spectral,
} from './rod-support.js';
import {
  COMPONENTS,
  GENERAL_KAPPA,
  SAMPLING_SLACK,
  brownian,
  distance,
  expectAgreement,
  expectWithin,
  gradient,
  padded,
  rootMeanSquare,
  scaled,
  shear,
  tensor,
} from './support.js';

const REST = { type: 'rest' };
const GIVEN = { type: 'tensor', orientation: TILTED };

/** Between them they have every term of the equation. */
const VARIED = [
  {
    model: doi({ U: 3, shape: 0.8, viscous: 0.5, tube: true }),
    flow: gradient(scaled(GENERAL_KAPPA, 4)),
    initial: GIVEN,
    time: 0.2,
  },
  { model: doi({ U: 5, tube: true, dim: 2 }), flow: shear(6), initial: nematic([1, 2]), time: 0.1 },
  {
    model: fibre({ shape: -0.7, interaction: 0.05 }),
    flow: { type: 'oscillatory', strain: 1, omega: 1 },
    time: 2.5,
  },
  { model: fibre({ shape: 0.9 }), flow: shear(1), initial: GIVEN, time: 1 },
].map((input) => ({ ...input, samples: 2 }));

describe('finite volumes', () => {
  it.each(VARIED)('agree with harmonics for $model', async (input) => {
    expectAgreement(await simulate({ ...input, method: cells(), tolerance: 0.02 }), await simulate(input));
  });

  it('are of second order in Example 3.1 of Helzel and Otto, and as accurate as their Table 1', async () => {
    const l1 = [];
    for (const [count, printed, greatest] of [
      [20, 0.06, 0.109],
      [40, 0.01497, 0.0478],
      [80, 0.003651, 0.0156],
    ]) {
      const { distribution } = await simulate({
        ...EXTENSION.case,
        time: 1,
        samples: 2,
        method: cells(count),
        distribution: count,
      });
      const errors = densityErrors(distribution, EXTENSION.exactAt);
      expect(errors.l1).toBeLessThan(1.5 * printed);
      expect(errors.greatest).toBeLessThan(1.5 * greatest);
      expect(Math.min(...distribution.density)).toBeGreaterThan(0);
      l1.push(errors.l1);
    }
    expectWithin(Math.log2(l1[1] / l1[2]), 2, 0.15);
  });

  it('find the wagging of their Example 3.2', async () => {
    const { final } = await simulate({ ...WAGGING, time: 'periodic', method: cells(40) });
    expect(final.regime).toBe('wagging');
    expectWithin(final.period, 1.312302, 0.02);
  });
});

describe('Brownian rods', () => {
  it.each(VARIED)('agree with harmonics for $model', async (input) => {
    const sampled = await simulate({ ...input, method: brownian({ paths: 50_000, dt: input.time / 100 }) });
    expectAgreement(sampled, await simulate(input), SAMPLING_SLACK);
  });

  // In free diffusion the decay rate of the order errs by -dt for Euler's step, and by +dt for Prieto's.
  it.each([
    ['euler-maruyama', -1],
    ['richardson-paths', 1],
    ['richardson', 0],
  ])('by %s have a bias of %d × dt', async (scheme, factor) => {
    const biasAt = async (dt) => {
      const method = brownian({ scheme, paths: 8_000_000, dt });
      const { final } = await simulate({
        model: doi(),
        flow: REST,
        initial: nematic([1, 0, 0], 1),
        time: dt,
        samples: 2,
        method,
      });
      return (-Math.log(final.order) / (6 * dt) - 1) / dt;
    };
    // Two steps take out the term of the next order.
    expectWithin(2 * (await biasAt(0.01)) - (await biasAt(0.02)), factor, 0.3);
  });

  it('that share a mean field have the standard error of their scatter, and no bias beside it', async () => {
    const input = {
      model: doi({ U: 6 }),
      flow: shear(4),
      initial: nematic([1, 0, 1]),
      time: 0.3,
      samples: 2,
    };
    const exact = await simulate(input);
    const scores = [];
    for (let seed = 1; seed <= 24; seed++) {
      const { final, standardError } = await simulate({
        ...input,
        method: brownian({ paths: 8192, dt: 0.004, seed }),
      });
      for (const key of ['orientation.xy', 'orientation.zz', 'stress.xy'])
        scores.push((final[key] - exact.final[key]) / standardError[key]);
    }
    expectWithin(rootMeanSquare(scores), 1, 0.35);
  });

  it('find their own resolution', async () => {
    const input = { model: doi({ U: 2 }), flow: { type: 'uniaxial', rate: 10 }, time: 'steady' };
    const sampled = await simulate({ ...input, method: brownian() });
    expect(sampled.converged).toBe(true);
    expectAgreement(sampled, await simulate(input), SAMPLING_SLACK);
  });
});

describe('closures', () => {
  it.each([
    ['shear', 1, 3.113e-4],
    ['shear', 0.1, 0.01445],
    ['shear', 0.01, 0.00698],
    ['planar', 1, 2.49e-3],
    ['planar', 0.1, 0.05851],
    ['planar', 0.01, 0.00856],
  ])(
    'the natural one in steady %s at D_r = %d errs by %d, as in Prulière et al.',
    async (type, diffusivity, error) => {
      const input = {
        model: fibre({ shape: 0.8, diffusivity, dim: 2 }),
        flow: { type, rate: 1 },
        time: 'steady',
      };
      const [exact, closure] = [
        await simulate(input),
        await simulate({ ...input, method: closed('natural') }),
      ];
      const [a, b] = [exact, closure].map(({ final }) => tensor(final, 'orientation').flat());
      expectWithin(Math.hypot(...a.map((entry, i) => entry - b[i])), error, 0.01 * error);
      expect(closure.warnings.join()).toMatch(/is an approximation/);
    },
  );

  it('the natural one is exact without diffusion', async () => {
    const input = { model: fibre({ shape: 0.9 }), flow: gradient(GENERAL_KAPPA), initial: GIVEN, time: 3 };
    expectAgreement(await simulate({ ...input, method: closed('natural') }), await simulate(input));
  });

  it.each([
    [{ model: doi({ U: 6 }), flow: REST, initial: nematic([1, 1, 0], 0.3) }, 0.7470951072],
    [{ model: doi({ U: 10 }), flow: REST, initial: nematic([1, 0, 0], 0.3) }, 0.8809880024],
    [EXTENSION.case, 0.8958953020321],
  ])("Bingham's is exact for the steady state of %j", async (input, order) => {
    expectWithin(
      (await simulate({ ...input, time: 'steady', method: closed('bingham') })).final.order,
      order,
      1e-10,
    );
  });

  it("the quadratic one has Doi's order, 1/4 + 3/4 sqrt(1 - 8 / 3U)", async () => {
    const input = { model: doi({ U: 4 }), flow: REST, initial: nematic([1, 0, 0], 0.5), time: 'steady' };
    expectWithin(
      (await simulate({ ...input, method: closed('quadratic') })).final.order,
      0.25 + 0.75 * Math.sqrt(1 / 3),
      1e-10,
    );
  });

  it.each([2, 3])('the linear one is harmonics cut at degree 2, in %d dimensions', async (dim) => {
    const input = { model: doi({ U: 1, shape: 0.8, viscous: 1, dim }), flow: shear(3), time: 0.5 };
    const cut = await simulate({ ...input, method: spectral(2) });
    expectTensor(
      await simulate({ ...input, method: closed('linear') }),
      'stress',
      tensor(cut.final, 'stress'),
      1e-7,
    );
  });

  it('the hybrid one blends those two, and the Bingham one has its fourth moments', async () => {
    const moments = [0.6, 0.3, 0.1];
    const initial = { type: 'tensor', orientation: padded([[0.6], [0, 0.3], [0, 0, 0.1]]) };
    const stressOf = async (closure) => {
      const input = { model: fibre(), flow: { type: 'planar', rate: 0.5 }, initial, time: 0.01, samples: 2 };
      return (await simulate({ ...input, method: closed(closure) })).series['stress.xx'][0];
    };
    const share = 1 - 27 * 0.018;
    expectWithin(await stressOf('quadratic'), 0.18, 1e-15);
    expectWithin(await stressOf('hybrid'), share * 0.18 + (1 - share) * (await stressOf('linear')), 1e-15);
    expectWithin(
      await stressOf('bingham'),
      bingham(moments)['fourth.xxxx'] - bingham(moments)['fourth.xxyy'],
      1e-15,
    );
  });

  it('warn of an orientation that no distribution has', async () => {
    const { warnings } = await simulate({
      model: doi(),
      flow: { type: 'uniaxial', rate: 6 },
      time: 2,
      method: closed('linear'),
    });
    expect(warnings.join()).toMatch(/no distribution has/);
  });
});

describe('a field of rods', () => {
  const PLANAR = [
    [1, 3],
    [-0.5, -1],
  ];
  const model = doi({ U: 5, shape: 0.9, viscous: 0.5, tube: true });
  it.each([
    [model, { type: 'spectral' }, GENERAL_KAPPA, 1e-3],
    [model, { type: 'spectral', degree: 20, planar: true, stepTolerance: 1e-7 }, PLANAR, 1e-5],
    [doi({ dim: 2 }), spectral(20), PLANAR, 1e-3],
    [fibre({ interaction: 0.1 }), { type: 'spectral', planar: true }, PLANAR, 1e-3],
    [fibre({ shape: 0.8 }), { type: 'spectral' }, GENERAL_KAPPA, 1e-12],
    [fibre({ shape: 0.8 }), closed('natural'), GENERAL_KAPPA, 1e-6],
    [model, { ...cells(40), planar: true }, PLANAR, 2e-2],
    [model, brownian({ paths: 16_384, dt: 0.002 }), GENERAL_KAPPA, 8e-2],
  ])('of %j by %j matches the rheometer at each point', async (spec, method, unit, allowance) => {
    const points = 19;
    const initial = nematic([1, 1, 0].slice(0, spec.dim), 0.5);
    const at = (point) => scaled(spec.dim === 2 ? unit : padded(unit), point / 8);
    const kappa = Float64Array.from(
      Array.from({ length: points }, (_, point) => padded(at(point)).flat()).flat(),
    );
    const field = createField({ model: spec, method, initial, points });
    expect(field.orientation[3]).toBeCloseTo(0.25, 14);
    for (let step = 0; step < 3; step++) await field.advance(kappa, 0.05);
    field.dispose();
    for (const point of [0, 18]) {
      const { final } = await simulate({ model: spec, flow: gradient(at(point)), initial, time: 0.15 });
      for (const name of ['stress', 'orientation']) {
        const values = Object.fromEntries(
          COMPONENTS.map((part, i) => [`${name}.${part}`, field[name][6 * point + i]]),
        );
        expect(distance(tensor(values, name), tensor(final, name)), name).toBeLessThan(allowance);
      }
    }
  });
});

it.each([brownian({ paths: 40_000, dt: 0.01 }), cells(72), spectral(60)])(
  'rods by $type give the same bits on one thread and on two',
  async (method) => {
    const input = { ...VARIED[0], time: 0.02, method };
    expect((await simulate(input, { threads: 2 })).final).toEqual(
      (await simulate(input, { threads: 1 })).final,
    );
  },
);
