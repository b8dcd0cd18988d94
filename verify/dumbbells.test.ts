// The dumbbell methods other than the default ones: their papers' slow flows, and their errors in random cases.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { YU_DU_LIU_CAVITY, vortexOf } from '../test/cavity-support.js';
import { poiseuilleErrors } from '../test/square-flows.js';
import {
  expectWithin,
  fene,
  gradient,
  largest,
  logUniform,
  scaled,
  uniform,
  unitGradient,
} from '../test/support.js';
import { study } from './study.js';

const show = (label, values) => console.log(label, values.map((value) => value.toPrecision(3)).join(' '));

it.each([
  [16, 8, [2.15e-3, 1.11e-2, 3.17e-2, 6.41e-2, 2.82e-2]],
  [32, 12, [5.17e-4, 4.33e-3, 5.3e-3, 1.45e-2, 2.64e-3]],
  [64, 16, [1.3e-4, 2.24e-3, 2.58e-3, 7.85e-3, 1.53e-3]],
])('Table 2 of Mizerová and She at %d cells a side', async (cells, degree, printed) => {
  const errors = await poiseuilleErrors(cells, degree);
  console.log(cells, errors.map((error) => error.toExponential(1)).join(' '));
  errors.forEach((error, i) => expect(error).toBeLessThan(printed[i]));
});

describe('Table 5.1 of Yu, Du and Liu', () => {
  const SPREADS = [2.7, 12.7, 19.5, 26, 13.7, 20.2, 25.8];
  /** Within a factor of 2, or else within `noise` of it. */
  function expectNear(percentages, printed, noise = []) {
    percentages.forEach((value, i) => {
      const isNear = Math.abs(Math.log2(value / printed[i])) < 1 || Math.abs(value - printed[i]) < noise[i];
      expect.soft(isNear, `${value} against ${printed[i]}`).toBe(true);
    });
  }

  it('the error of their closure, at the nodes that their grid has off the lid', async () => {
    const quantitiesBy = async (type, method) => {
      const { mesh, snapshots } = await simulate({
        ...YU_DU_LIU_CAVITY,
        model: { type, b: 100, dim: 2 },
        method,
      });
      const at = (key) => [...snapshots[0].fields[key].filter((_, node) => mesh.nodes[2 * node + 1] <= 0.98)];
      const ofTensor = (name, isotropic) => {
        const [xx, yy, xy] = ['xx', 'yy', 'xy'].map((component) => at(`${name}.${component}`));
        return [xx.map((value, i) => value + yy[i] + 2 * isotropic), xx.map((value, i) => value - yy[i]), xy];
      };
      return [at('streamFunction'), ...ofTensor('conformation', 0), ...ofTensor('stress', 1)];
    };
    const closed = await quantitiesBy('fene-yu-du-liu', { type: 'closure', stepTolerance: 1e-4 });
    const exact = await quantitiesBy('fene', { type: 'spectral', degree: 20, weightExponent: 20 });
    const percentages = exact.map(
      (values, k) => (100 * largest(values.map((value, i) => value - closed[k][i]))) / largest(values),
    );
    show('e', percentages);
    // Their reference is the mean of 100 runs, whose standard error is as large as these figures.
    expectNear(
      percentages,
      [1.1, 1.4, 1.1, 2.7, 0.9, 1.5, 2.7],
      SPREADS.map((spread) => spread / 10),
    );
  });

  // A sampled flow is 16 runs, whose spread is four times its standard error.
  it('the spread of runs with 100 fields', async () => {
    const probes = [0.3, 0.4, 0.5, 0.6, 0.7].map((x) => [x, 0.98]);
    const method = { type: 'brownian', paths: 1600, controlVariate: false };
    const flow = { ...YU_DU_LIU_CAVITY.flow, refine: -0.5 };
    const { final, standardError } = await simulate({
      ...YU_DU_LIU_CAVITY,
      flow,
      model: fene(100, 2),
      method,
      probes,
    });
    const percentages = ['streamFunction.min', 'N1@', 'stress.xy@'].map((start) => {
      const keys = Object.keys(standardError).filter((key) => key.startsWith(start));
      return (400 * largest(keys.map((key) => standardError[key]))) / largest(keys.map((key) => final[key]));
    });
    show('sigma', percentages);
    expectNear(
      percentages,
      [0, 5, 6].map((column) => SPREADS[column]),
    );
  });
});

describe('the other cavities of Yu, Du and Liu', () => {
  /** The largest differences of some closures' stream functions from that of FENE dumbbells, as shares of it. */
  async function gapsOf(ansatzes, slide) {
    const flow = { ...YU_DU_LIU_CAVITY.flow, refine: -0.5, slide };
    const streamsBy = async (model, method) =>
      (await simulate({ ...YU_DU_LIU_CAVITY, flow, model, method })).snapshots[0].fields.streamFunction;
    const exact = await streamsBy(fene(100, 2), { type: 'spectral', degree: 20, weightExponent: 20 });
    const gaps = [];
    for (const ansatz of ansatzes) {
      const model = { type: 'fene-yu-du-liu', b: 100, dim: 2, ansatz };
      const closed = await streamsBy(model, { type: 'closure', stepTolerance: 1e-4 });
      gaps.push(largest([...closed].map((value, i) => value - exact[i])) / largest([...exact]));
    }
    show(JSON.stringify(slide ?? ansatzes), gaps);
    return gaps;
  }

  it('a reduced ansatz changes the flow far more than the full one', async () => {
    const [full, ...reduced] = await gapsOf(['full', 'no-shear', 'no-normal']);
    for (const gap of reduced) expect(gap).toBeGreaterThan(10 * full);
  });

  // They call these very similar. One standard deviation of their three runs of 100 fields is 1.6%.
  it.each([{ right: 1 }, { right: -1 }, { bottom: -1 }, { bottom: 1 }])(
    'the closure follows FENE dumbbells where %j slides too',
    async (slide) => expect((await gapsOf(['full'], slide))[0]).toBeLessThan(3 * 0.016),
  );
});

describe('the particles of Bao, Liu and Wang', () => {
  const method = { type: 'particles', particles: 200 };

  it('in FENE Couette flow, the velocity overshoots and the stresses peak when theirs do', async () => {
    const fluid = { Re: 1.2757, Wi: 49.62, solventFraction: 0.0521, modulus: 0.9479 / 49.62 };
    const flow = { type: 'couette', ...fluid, walls: [1, 0], points: 20, steps: 6000 };
    const { time, series } = await simulate({
      model: fene(50, 2),
      flow,
      method,
      time: 15,
      probes: [0.2, 0.5, 0.8],
    });
    const peakOf = (key) => largest([...series[key]]);
    const timeOf = (key) => time[series[key].map(Math.abs).indexOf(peakOf(key))];
    show(
      'peaks',
      ['stress.xy@0.5', 'N1@0.5'].flatMap((key) => [timeOf(key), fluid.modulus * peakOf(key)]),
    );
    expectWithin(timeOf('stress.xy@0.5'), 6, 1);
    expectWithin(timeOf('N1@0.5'), 10, 1);
    for (const y of [0.2, 0.8]) expect(peakOf(`velocity.x@${y}`)).toBeGreaterThan(1.1 * (1 - y));
    expect(timeOf('velocity.x@0.2')).toBeLessThan(timeOf('velocity.x@0.8'));
  });

  it.each([0.2, 0.5, 1])(
    'in a cavity of height %d, elasticity weakens the vortex and moves it against the lid',
    async (height) => {
      const vortexAt = async (Wi) => {
        const flow = {
          type: 'cavity',
          height,
          Re: 1,
          Wi,
          solventFraction: 0.11,
          modulus: 0.889 / Wi,
          refine: -1,
          dt: 0.01,
        };
        const vortex = vortexOf(
          await simulate({ model: fene(50, 2), flow, method, time: 1, samples: 2, snapshots: 1 }),
        );
        show(`height ${height}, Wi ${Wi}`, Object.values(vortex));
        return vortex;
      };
      const [mild, elastic] = [await vortexAt(0.1), await vortexAt(1)];
      expectWithin(mild.x, 0.5, 0.05);
      expect(elastic.strength).toBeLessThan(mild.strength);
      expect(elastic.x).toBeLessThan(mild.x);
      expect(elastic.y).toBeGreaterThan(mild.y);
    },
  );
});

describe('errors in random cases', () => {
  const casesOf = (dims, modelOf, rates, methods, tolerances) =>
    fc.constantFrom(...dims).chain((dim) =>
      fc.record({
        model: logUniform(2, 100).map((b) => modelOf(b, dim)),
        flow: fc.tuple(unitGradient(dim), rates).map(([unit, rate]) => gradient(scaled(unit, rate))),
        time: fc.oneof(
          { arbitrary: logUniform(0.05, 5), weight: 3 },
          { arbitrary: fc.constant('steady'), weight: 1 },
        ),
        method: fc.constantFrom(...methods),
        tolerance: tolerances,
      }),
    );
  const byDefault = ({ model, flow, time }) => ({ model, flow, time, tolerance: 1e-8 });

  it('finite volumes', () =>
    study(
      'finite volumes',
      casesOf([1, 2], fene, logUniform(0.03, 3), [{ type: 'finite-volume' }], logUniform(5e-3, 5e-2)),
      150,
      byDefault,
    ));

  it('Hermite functions', () => {
    const cases = casesOf(
      [1, 2, 3],
      (_, dim) => ({ type: 'hookean', dim }),
      uniform(0.01, 0.2),
      [{ type: 'hermite' }],
      logUniform(1e-6, 1e-3),
    );
    const withDensity = cases.map((input) => ({ ...input, distribution: { cells: 24, reach: 6 } }));
    return study('hermite', withDensity, 100, (input) => ({
      ...byDefault(input),
      distribution: input.distribution,
    }));
  });
});
