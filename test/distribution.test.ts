import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { toSvg } from '../lib/report/plot.js';
import { EXTENSION, TILTED, cells, densityErrors, doi, fibre, spectral } from './rod-support.js';
import { GENERAL_KAPPA, brownian, expectWithin, fene, gradient, rootMeanSquare, shear } from './support.js';

/** The integral of the density of connectors times a function of x and y. */
function integral({ axes: { x, y = [0] }, density }, valueAt) {
  const size = (x[1] - x[0]) ** (y.length > 1 ? 2 : 1);
  return density.reduce(
    (total, value, i) => total + size * value * valueAt(x[i % x.length], y[Math.floor(i / x.length)]),
    0,
  );
}

describe('the distribution of rods', () => {
  it('is the exact one of Example 3.1 of Helzel and Otto, within its error', async () => {
    const { distribution } = await simulate({ ...EXTENSION.case, time: 'steady', distribution: true });
    expect(distribution.error).toBeLessThan(1e-4 * 2.31);
    expect(densityErrors(distribution, EXTENSION.exactAt).greatest).toBeLessThan(distribution.error + 1e-7);
  });

  it.each([doi({ U: 2 }), fibre({ shape: 0.8 })])(
    'of %j is the limit of finite volumes, in any axes',
    async (model) => {
      const input = {
        model,
        flow: gradient(GENERAL_KAPPA),
        initial: { type: 'tensor', orientation: TILTED },
        time: 0.3,
        samples: 2,
        distribution: 20,
      };
      const { density: exact } = (await simulate(input)).distribution;
      const errorWith = async (count) =>
        densityErrors((await simulate({ ...input, method: cells(count) })).distribution, (_, i) => exact[i])
          .l1;
      expect(await errorWith(40)).toBeGreaterThan(3.3 * (await errorWith(80)));
    },
  );

  it('on the circle is the same in closed form and in harmonics', async () => {
    const input = { model: fibre({ dim: 2 }), flow: shear(1), time: 1, distribution: 10 };
    const [exact, series] = [await simulate(input), await simulate({ ...input, method: spectral(60) })];
    expect(Object.keys(exact.distribution.axes)).toEqual(['azimuth']);
    expect(series.distribution.error).toBeNull();
    exact.distribution.density.forEach((value, i) =>
      expectWithin(series.distribution.density[i], value, 1e-7),
    );
  });

  it('says when its grid is too coarse for it', async () => {
    const { warnings } = await simulate({ model: fibre(), flow: shear(1), time: 200, distribution: true });
    expect(warnings.join()).toMatch(/too narrow for its grid/);
  });
});

describe('the distribution of dumbbells', () => {
  it.each([
    [fene(10), gradient(GENERAL_KAPPA), 1],
    [fene(50), shear(5), 'steady'],
    [fene(10, 2), { type: 'planar', rate: 1 }, 'steady'],
    [fene(10, 1), { type: 'uniaxial', rate: 1 }, 2],
    [{ type: 'hookean' }, shear(1), 2],
  ])('of %j has unit mass and the conformation', async (model, flow, time) => {
    const { distribution, final } = await simulate({ model, flow, time, distribution: 96, tolerance: 1e-5 });
    const allowance = 3e-3 * final['conformation.xx'];
    expectWithin(
      integral(distribution, () => 1),
      1,
      1e-3,
    );
    expectWithin(
      integral(distribution, (x) => x * x),
      final['conformation.xx'],
      allowance,
    );
    expectWithin(
      integral(distribution, (x, y) => x * y),
      final['conformation.xy'] ?? 0,
      allowance,
    );
  });

  it('at rest is (1 - Q²/b)^(b/2), integrated over z', async () => {
    const { distribution } = await simulate({
      model: fene(10),
      flow: shear(0),
      time: 'steady',
      distribution: 16,
    });
    const { x } = distribution.axes;
    distribution.density.forEach((value, i) => {
      const room = Math.max(0, 1 - (x[i % 16] ** 2 + x[Math.floor(i / 16)] ** 2) / 10);
      expectWithin(value, (6.5 / (10 * Math.PI)) * room ** 5.5, distribution.error + 1e-9);
    });
  });
});

it.each([doi(), fene(10)])(
  'a histogram of %j scatters about the density by its standard error',
  async (model) => {
    const input = { model, flow: shear(2), time: 0.5, samples: 2, distribution: 30 };
    const { density: exact } = (await simulate(input)).distribution;
    const method = brownian({ paths: 50_000, dt: 0.01 });
    const { density, standardError } = (await simulate({ ...input, method })).distribution;
    const scores = [...exact.keys()]
      .filter((i) => exact[i] > 0.03)
      .map((i) => (density[i] - exact[i]) / standardError[i]);
    expectWithin(rootMeanSquare(scores), 1, 0.25);
  },
);

it.each([
  [doi(), /distribution of directions/],
  [doi({ dim: 2 }), /angle about z/],
  [fene(10), /distribution of connectors/],
])('the picture of %j shows it', async (model, title) => {
  expect(await toSvg(await simulate({ model, flow: shear(2), time: 1, distribution: 12 }))).toMatch(title);
});
