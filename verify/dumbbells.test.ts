// The dumbbell methods other than the default ones: their papers' slow flows, and their errors in random cases.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { YU_DU_LIU_CAVITY, vortexOf } from '../test/cavity-support.js';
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

describe('Table 5.1 of Yu, Du and Liu', () => {
  const SPREADS = [2.7, 12.7, 19.5, 26, 13.7, 20.2, 25.8];
  /** Within a factor of 2. */
  function expectNear(percentages, printed) {
    percentages.forEach((value, i) => expect.soft(Math.abs(Math.log2(value / printed[i]))).toBeLessThan(1));
  }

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
