import { describe, expect, it } from 'vitest';

import { cylinder } from '../lib/flows/plane/geometries/cylinder.js';
import { AbortError, ConvergenceError, InputError, simulate } from '../lib/index.js';
import { MODELS } from '../lib/models/registry.js';
import { orderInSpace, orderInTime } from './manufactured.js';
import {
  expectContraction,
  expectCylinderDrag,
  expectGhia,
  hookean,
  newtonian,
  steady,
} from './plane-benchmarks.js';
import { SAMPLING_SLACK, expectAgreement, expectWithin, failureOf, fene } from './support.js';

const closure = { type: 'closure', stepTolerance: 1e-6 };
const coarse = { refine: -0.5, dt: 0.04 };
const shortCylinder = { type: 'cylinder', upstream: 6, downstream: 8, ...coarse };

describe('a manufactured Oldroyd-B flow', () => {
  const fluids = [
    { Re: 2, Wi: 0.5, solventFraction: 0.6, transport: 'dg' },
    { Re: 0, Wi: 0.5, solventFraction: 0, transport: 'dg' },
    { Re: 2, Wi: 0.5, solventFraction: 0.3, transport: 'semi-lagrangian' },
  ];

  // Quadratic velocities give order 3, and their gradients, like the linear pressure, order 2.
  // Interpolation in short steps costs the particles an order. With no solvent the steps' error is larger.
  it.each(fluids)('converges in space at the order of the elements: %o', async (fluid) => {
    const order = await orderInSpace(fluid, 1, fluid.solventFraction === 0 ? 300 : 100);
    expect(order.velocity).toBeGreaterThan(fluid.transport === 'dg' ? 2.8 : 1.8);
    expect(order.pressure).toBeGreaterThan(1.8);
    expect(order.stress).toBeGreaterThan(1.8);
  });

  it.each(fluids.slice(0, 2))('converges in time at order 2: %o', async (fluid) => {
    const order = await orderInTime(fluid, 0, 40);
    for (const [key, value] of Object.entries(order)) expectWithin(value, 2, 0.2, key);
  });
});

describe('with default settings', () => {
  it.each([0, 0.3])('the drag on the cylinder at Wi %d is the published one', expectCylinderDrag);
  it('the vortex of the contraction at Wi 1 is the published one', () => expectContraction(1));
  it('the cavity at Re 100 is the published one', () => expectGhia(100));

  it('Stokes flow between eccentric cylinders is that of the series solution', async () => {
    const probes = [[-2.5, 2.5], [2.5, 0], [0, -7.5], [2.674567, 0]]; // prettier-ignore
    const exact = {
      'velocity.x': [-1.527008, 0, -0.214276, 0],
      'velocity.y': [1.542971, 0.033146, -0.002269, 0],
    };
    const result = await steady(newtonian, { type: 'eccentric-cylinders' }, { probes });
    for (const [key, values] of Object.entries(exact)) {
      expect(result.error[key]).toBeLessThan(3e-3);
      values.forEach((value, i) => expectWithin(result.probes[key][i], value, result.error[key] + 1e-6, key));
    }
  });
});

describe('exact solutions and identities', () => {
  it.each([0.5, 0])(
    'concentric cylinders bear the Newtonian torque at solvent fraction %d',
    async (solventFraction) => {
      const [inner, outer, omega, Wi, radius] = [1, 2, 0.7, 0.6, 1.3];
      const geometry = {
        innerRadius: inner,
        outerRadius: outer,
        offset: 0,
        innerOmega: 0.2,
        outerOmega: 0.2 + omega,
      };
      const flow = { type: 'eccentric-cylinders', ...geometry, Wi, solventFraction };
      const { final, probes, error } = await steady(hookean, flow, {
        probes: [[0, radius]],
        tolerance: 3e-3,
      });
      const strength = (omega * (inner * outer) ** 2) / (outer ** 2 - inner ** 2);
      expectWithin(final.torque, 4 * Math.PI * strength, error.torque, 'torque');
      const rate = (2 * strength) / radius ** 2;
      expectWithin(probes.N1[0], 2 * (Wi * rate) ** 2, error.N1, 'N1');
      const flowRate =
        ((0.2 + strength / inner ** 2) * (outer ** 2 - inner ** 2)) / 2 - strength * Math.log(outer / inner);
      expectWithin(final.flowRate, flowRate, error.flowRate, 'flowRate');
    },
  );

  it('half of a symmetric flow gives what the whole does, on both sides of the axis', async () => {
    const probes = [[1.5, 0.6], [1.5, -0.6]]; // prettier-ignore
    const run = (symmetric) =>
      simulate({
        model: hookean,
        flow: { ...shortCylinder, Re: 3, Wi: 0.4, symmetric },
        time: 0.6,
        probes,
        method: closure,
      });
    const [half, whole] = [await run(true), await run(false)];
    expectWithin(whole.final.lift, 0, 1e-6, 'lift');
    for (const key of ['drag', 'flowRate', 'stress.xx', 'stress.xy'])
      expectWithin(half.final[key], whole.final[key], 1e-5, key);
    for (const key of ['velocity.x', 'velocity.y', 'pressure', 'stress.xy', 'N1']) {
      probes.forEach((_, i) => expectWithin(half.probes[key][i], whole.probes[key][i], 1e-5, key));
    }
  });

  it('a creeping expansion is a contraction run backwards', async () => {
    const [forwards, backwards] = await Promise.all(
      ['contraction', 'expansion'].map((type) => steady(newtonian, { type, ratio: 3 }, { tolerance: 1e-2 })),
    );
    for (const key of ['vortexLength', 'streamFunction.max', 'flowRate']) {
      expectWithin(
        forwards.final[key],
        backwards.final[key],
        forwards.error[key] + backwards.error[key],
        key,
      );
    }
    expectWithin(forwards.final.flowRate, 2, 1e-6);
  });

  it('a long start-up ends in the steady state, and its snapshots, lines and probes agree', async () => {
    const flow = { ...shortCylinder, Wi: 0.2, Re: 1 };
    const places = {
      probes: [[0, 2]],
      lines: { gap: { from: [0, 1], to: [0, 2], points: 5 } },
      method: closure,
    };
    const late = await simulate({ model: hookean, flow, time: 4, snapshots: [0.01, 4], ...places });
    const settled = await steady(hookean, flow, places);
    expectWithin(late.final.drag, settled.final.drag, 1e-4 * settled.final.drag);
    expect(late.series.drag[0]).toBe(0);
    expect(late.series['N1@0:2'].at(-1)).toBe(late.probes.N1[0]);
    const node = late.snapshots[1].fields.N1.findIndex(
      (_, i) => Math.hypot(late.mesh.nodes[2 * i], late.mesh.nodes[2 * i + 1] - 2) < 1e-9,
    );
    expectWithin(late.snapshots[1].fields.N1[node], late.probes.N1[0], 1e-9);
    expectWithin(late.lines.gap.N1[4], late.probes.N1[0], 1e-9);
    expectWithin(late.lines.gap.streamFunction[4] - late.lines.gap.streamFunction[0], 2, 1e-6);
    expect(late.snapshots.map(({ time }) => time)).toEqual([0.01, 4]);
  });

  it('a steady state that stops early bounds what is still to come, even in small quantities', async () => {
    const flow = { type: 'expansion', ratio: 2.5, Re: 3, Wi: 0.2, solventFraction: 0.1, ...coarse };
    const run = (tolerance) => steady({ type: 'fene-p', b: 60 }, flow, { tolerance });
    expectAgreement(await run(0.02), await run(1e-5));
  });

  it('FENE-P tends to Oldroyd-B as 1 / b', async () => {
    const drag = async (model) =>
      (await steady(model, { ...shortCylinder, Wi: 0.3 }, { method: closure, tolerance: 1e-5 })).final.drag;
    const limit = await drag(hookean);
    const [far, near] = [
      limit - (await drag({ type: 'fene-p', b: 1e3 })),
      limit - (await drag({ type: 'fene-p', b: 1e4 })),
    ];
    expectWithin(far / near, 10, 1);
    expect(Math.abs(near)).toBeLessThan(1e-3 * limit);
  });

  it.each(['closure', 'spectral'])('a weak flow by method %s is Newtonian', async (type) => {
    const flow = { type: 'cylinder', refine: 0 };
    const { final } = await steady(type === 'closure' ? { type: 'fene-p', b: 5 } : fene(5, 2), {
      ...flow,
      Wi: 1e-3,
      solventFraction: 0,
    });
    expectWithin(final.drag, 132.36, 0.3);
  });
});

describe('methods and transports agree', () => {
  const startUp = (model, flow, more) =>
    simulate({ model, flow: { ...shortCylinder, Wi: 0.6, ...flow }, time: 1, samples: 2, ...more });

  it.each([
    [fene(10, 2), 'dg', true],
    [fene(10, 3), 'semi-lagrangian', false],
    [hookean, 'dg', false],
  ])(
    'configuration fields give the deterministic result: %o by %s',
    async (model, transport, controlVariate) => {
      const exact = await startUp(model, { transport });
      const sampled = await startUp(
        model,
        { transport },
        { method: { type: 'brownian', paths: 4096, controlVariate } },
      );
      expect(sampled.error.drag).toBeLessThan(0.05 * exact.final.drag);
      for (const key of ['drag', 'stress.xx', 'conformation.xx']) {
        expectWithin(sampled.final[key], exact.final[key], SAMPLING_SLACK * sampled.error[key], key);
      }
    },
  );

  it('semi-Lagrangian and upwind transport give the same flow within their errors', async () => {
    const flow = { type: 'cavity', lid: 'regularised', Wi: 0.3 };
    const more = { time: 1, tolerance: 1e-2, probes: [[0.7, 0.8]] };
    const [upwind, particles] = await Promise.all(
      ['dg', 'semi-lagrangian'].map((transport) =>
        simulate({ model: hookean, flow: { ...flow, transport }, ...more }),
      ),
    );
    expectAgreement(upwind, particles);
    expect(upwind.final.N1).not.toBe(particles.final.N1);
  });
});

describe('a run', () => {
  const small = {
    model: fene(10, 2),
    flow: { type: 'cylinder', Wi: 0.3, Re: 2 },
    time: 0.2,
    tolerance: 0.03,
    snapshots: 1,
  };
  const numbers = ({ final, series, snapshots }) => ({ final, series, snapshots });

  it('gives the same numbers on one thread and on two, and from its own case', async () => {
    const first = await simulate(small, { threads: 2 });
    expect(first.converged).toBe(true);
    expect(numbers(await simulate(first.case, { threads: 1 }))).toEqual(numbers(first));
    const solvent = await steady(newtonian, { type: 'cavity', Re: 50 }, { tolerance: 0.01 });
    expect(solvent.info.method).toBe('none');
    expect((await simulate(solvent.case)).final).toEqual(solvent.final);
  });

  it('factors its matrix once, unless the stress outgrows it', async () => {
    const factorisationsAt = async (Wi) => {
      const spec = cylinder.schema.parse({ ...shortCylinder, Re: 1, Wi });
      const experiment = cylinder
        .create(spec, MODELS[0].create({ dim: 2 }, {}))
        .plan({ time: 2 }, { tolerance: 1e-3 });
      const resolution = { space: 0, time: 0.01 };
      const field = {
        kernel: 'peterlin',
        dim: 2,
        b: Infinity,
        points: experiment.pointsAt(resolution),
        stepTolerance: 1e-4,
        rheometer: false,
      };
      const solver = experiment.solverAt(resolution, { field, options: { threads: 1 } });
      await solver.advance(200);
      solver.dispose();
      return solver.effort.factorisations;
    };
    expect(await factorisationsAt(0.1)).toBe(1);
    expect([2, 3]).toContain(await factorisationsAt(0.7));
  });

  it('reports progress, and can be cancelled', async () => {
    const controller = new AbortController();
    const onProgress = ({ fraction, message }) => fraction > 0 && /cells/.test(message) && controller.abort();
    const input = { ...small, time: 1e3, tolerance: 0.1 };
    expect(await failureOf(simulate(input, { signal: controller.signal, onProgress }))).toBeInstanceOf(
      AbortError,
    );
  });

  it('says when and where it diverged, and what to change', async () => {
    const flow = { type: 'cavity', lid: 'plain', Wi: 5, ...coarse };
    const error = await failureOf(simulate({ model: hookean, flow, time: 50, method: closure }));
    expect(error).toBeInstanceOf(ConvergenceError);
    const [time, x, y] = /at time (\S+) near \((\S+), (\S+)\).*regularised/
      .exec(error.message)
      .slice(1)
      .map(Number);
    expect(time).toBeLessThan(50);
    // At a corner of the lid.
    expect(Math.hypot(Math.min(x, 1 - x), 1 - y)).toBeLessThan(0.15);
    expect(error.result.final).toEqual({});
  });

  it('gives its best result if the tolerance is out of reach', async () => {
    const error = await failureOf(steady(newtonian, { type: 'eccentric-cylinders' }, { tolerance: 1e-13 }));
    expect(error.message).toMatch(/It can meet tolerance/);
    expect(error.result.error.torque).toBeLessThan(1e-4 * Math.abs(error.result.final.torque));
  });

  it.each([
    [{ model: hookean }, /flow\.Wi.*got nothing/],
    [{ model: hookean, flow: { type: 'cylinder', Wi: 0 } }, /use model newtonian/],
    [{ flow: { type: 'cylinder', Wi: 1 } }, /flow\.Wi.*no polymer/],
    [{ flow: { type: 'cylinder', transport: 'dg' } }, /flow\.transport/],
    [{ flow: { type: 'cylinder', dt: 0.1 } }, /flow\.dt.*takes no steps/],
    [{ flow: { type: 'cylinder', refine: 8 } }, /flow\.refine.*at most/],
    [{ flow: { type: 'cylinder', upstream: 2 } }, /flow\.upstream/],
    [{ flow: { type: 'eccentric-cylinders', offset: 7 } }, /a gap/],
    [{ flow: { type: 'shear', rate: 1 } }, /resolved flow for model newtonian/],
    [{ model: { type: 'hookean', dim: 1 }, flow: { type: 'cavity', Wi: 1 } }, /model\.dim 2 or 3/],
    [{ model: hookean, flow: { type: 'cavity', Wi: 1, solventFraction: 0, modulus: 0 } }, /flow\.modulus/],
    [{ method: { type: 'closure' } }, /no method for model newtonian/],
    [{ time: 'periodic' }, /an end time or "steady"/],
    [{ probes: [0.5] }, /probes\[0\].*a pair/],
    [{ probes: [[3, 1], [0.2, 0.3]] }, /probes\[1\].*in the fluid/], // prettier-ignore
    [{ lines: { axis: { from: [-3, 0], to: [3, 0] } } }, /lines\.axis.*in the fluid/],
    [{ snapshots: 3 }, /snapshots.*steady/],
    [{ snapshots: [2], time: 1 }, /snapshots\[0\]/],
    [{ flow: { type: 'couette', Re: 0 }, snapshots: 1 }, /not a plane flow/],
    [{ flow: { type: 'couette', Re: 0 }, probes: [[0, 1]] }, /probes\[0\].*from 0 to 1/],
  ])('refuses %j', async (change, message) => {
    const error = await failureOf(
      simulate({ model: newtonian, flow: { type: 'cylinder' }, time: 'steady', ...change }),
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
