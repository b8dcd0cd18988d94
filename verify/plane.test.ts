// Plane flows against published benchmarks, one method against another, and errors against finer runs.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { example } from '../test/example-cases.js';
import { orderInSpace, orderInTime } from '../test/manufactured.js';
import { CYLINDER_DRAG, hookean, newtonian, steady } from '../test/plane-benchmarks.js';
import { SAMPLING_SLACK, expectWithin, fene, logUniform, uniform } from '../test/support.js';
import { study } from './study.js';

function show(label, { final, error, info }, ...keys) {
  const values = keys.map((key) => `${key} ${final[key].toPrecision(7)} ± ${error[key]?.toPrecision(2)}`);
  console.log(`${label}: ${values.join(', ')}; ${info.seconds.toFixed(1)} s`);
}

describe('benchmarks', () => {
  it('manufactured solution', async () => {
    const fluid = { Re: 2, Wi: 0.5, solventFraction: 0.3, transport: 'dg' };
    const [space, time] = [await orderInSpace(fluid, 2, 200), await orderInTime(fluid, 1, 80)];
    console.log('orders', JSON.stringify({ space, time }));
    expect(space.velocity).toBeGreaterThan(2.9);
    expect(Math.min(space.pressure, space.stress)).toBeGreaterThan(1.9);
    for (const [key, order] of Object.entries(time)) expectWithin(order, 2, 0.15, key);
  });

  it('FENE-P at b = 1e4 is near the Oldroyd-B benchmark', async () => {
    const result = await steady({ type: 'fene-p', b: 1e4 }, { type: 'cylinder', Wi: 0.3 });
    show('FENE-P', result, 'drag');
    expectWithin(result.final.drag, CYLINDER_DRAG.get(0.3), 1e-3 * CYLINDER_DRAG.get(0.3));
  });
});

describe('FENE dumbbells round the cylinder (Chauvière and Lozinski, 2004)', () => {
  const probes = [[0, 1], [1.5, 0], [0, 2]]; // prettier-ignore

  // Both methods get the same mesh and step. Single springs vary more sharply in the wake than their density
  // does, so on a coarser mesh than this its error would part them.
  it.each([0.6, 0.9])('by both methods at De %d', async (Wi) => {
    const flow = { type: 'cylinder', Wi, refine: 0.5, dt: 0.04 };
    const drags = [];
    for (const dim of [2, 3]) {
      const spectral = await steady(fene(10, dim), flow, { probes });
      const sampled = await steady(fene(10, dim), flow, {
        probes,
        method: { type: 'brownian', paths: 4096 },
      });
      show(`De ${Wi}, dim ${dim}, spectral`, spectral, 'drag', 'N1@0:1');
      show(`De ${Wi}, dim ${dim}, brownian`, sampled, 'drag', 'N1@0:1');
      for (const key of ['drag', 'stress.xx', 'N1@0:1', 'N1@1.5:0', 'stress.xy@0:2']) {
        expectWithin(
          sampled.final[key],
          spectral.final[key],
          SAMPLING_SLACK * 3 * sampled.standardError[key],
          key,
        );
      }
      drags.push(spectral.final.drag);
    }
    expect(drags[1]).toBeGreaterThan(drags[0]);
  });

  it.each([2, 3])('at De 2 in %d dimensions', async (dim) => {
    const result = await steady(fene(10, dim), { type: 'cylinder', Wi: 2 });
    show(`De 2, dim ${dim}`, result, 'drag');
    expect(result.converged).toBe(true);
    // The fluid thins, but can never be thinner than its solvent.
    expect(result.final.drag).toBeGreaterThan(0.59 * CYLINDER_DRAG.get(0));
    expect(result.final.drag).toBeLessThan(CYLINDER_DRAG.get(0.7));
  });
});

describe('FENE against FENE-P (Wapperom, Keunings and Legat, 2000)', () => {
  it('has a weaker vortex in the contraction', async () => {
    const { flow, ...rest } = example('contraction-fene-p');
    const input = { ...rest, flow: { ...flow, refine: -0.5, dt: 0.04 } };
    const closed = await simulate(input);
    const kinetic = await simulate({ ...input, model: fene(10), method: { type: 'brownian', paths: 4096 } });
    const key = 'streamFunction.max';
    show('contraction, FENE-P', closed, key, 'vortexLength');
    show('contraction, FENE', kinetic, key, 'vortexLength');
    expect(kinetic.final[key] + kinetic.error[key]).toBeLessThan(closed.final[key]);
  });
});

it('errors bound the distance from a finer run', async () => {
  const shaped = (type, shape) => fc.record({ type: fc.constant(type), ...shape });
  const geometry = fc.oneof(
    shaped('cylinder', { halfWidth: uniform(1.6, 5), Re: uniform(0, 10) }),
    shaped('cavity', { Re: uniform(0, 100) }),
    shaped('contraction', { ratio: uniform(1.5, 8), Re: uniform(0, 3) }),
    shaped('expansion', { ratio: uniform(1.5, 4), Re: uniform(0, 3) }),
    shaped('eccentric-cylinders', {
      offset: uniform(-6, 6),
      outerOmega: uniform(-0.3, 0.3),
      Re: uniform(0, 1),
    }),
  );
  const polymer = fc.record({ Wi: logUniform(0.05, 0.5), solventFraction: uniform(0, 0.9) });
  const model = fc.oneof(
    fc.constant(newtonian),
    fc.constant(hookean),
    logUniform(5, 200).map((b) => ({ type: 'fene-p', b })),
  );
  const cases = fc
    .record({
      model,
      geometry,
      polymer,
      time: fc.oneof(fc.constant('steady'), uniform(0.3, 2)),
      tolerance: logUniform(5e-3, 3e-2),
    })
    .map(({ geometry, polymer, ...rest }) => ({
      ...rest,
      flow: { ...geometry, ...(rest.model !== newtonian && polymer) },
    }));
  // Four times the cells and a quarter of the step leave a small share of the error. With its resolution fixed
  // the finer run has no error of its own to add.
  const finer = (input, { case: { flow, method } }) => ({
    ...input,
    flow: { ...flow, refine: flow.refine + 1, ...(flow.dt && { dt: flow.dt / 4 }) },
    ...(method && { method: { ...method, stepTolerance: method.stepTolerance / 10 } }),
    tolerance: input.tolerance / 10,
  });
  await study('plane flows', cases, 30, finer);
});
