// The slow runs of the structured flows: their papers' behaviour, one method against another, and random cases.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { example } from '../test/example-cases.js';
import { SLIT_STATES, inSlit } from '../test/spurt-support.js';
import { expectWithin, largest, logUniform, uniform } from '../test/support.js';
import { study } from './study.js';

const show = (label, values) =>
  console.log(label, [...values].map((value) => value.toPrecision(4)).join(' '));
const changed = (input, flow, more) => ({ ...input, flow: { ...input.flow, ...flow }, ...more });

/** At every probe. Returns the largest difference, as a share of the two bounds. */
function expectAlike(first, second, keys) {
  const shares = keys.flatMap((key) =>
    [...first.probes[key]].map(
      (value, i) => Math.abs(value - second.probes[key][i]) / (first.error[key] + second.error[key]),
    ),
  );
  show(`${keys.join(', ')}: share of the bounds, and seconds`, [
    largest(shares),
    first.info.seconds,
    second.info.seconds,
  ]);
  expect(largest(shares)).toBeLessThan(1);
}

describe('the nematic cell', () => {
  it('keeps to its error in random cases', () => {
    const flow = fc.record({
      type: fc.constant('nematic-couette'),
      Er: logUniform(1, 100),
      De: logUniform(0.1, 4),
      anchoring: uniform(-90, 90),
      twist: fc.constantFrom(0, 0, 0, 20),
      anisotropy: uniform(0, 1),
      Re: logUniform(0.3, 30),
      stress: fc.constantFrom('consistent', 'printed'),
    });
    const model = fc.record({ type: fc.constant('doi'), U: uniform(5, 9), shape: uniform(0.6, 1) });
    const cases = fc.record({
      model,
      flow,
      time: logUniform(0.05, 2),
      samples: fc.constant(3),
      probes: fc.constant([0, 0.9]),
    });
    // Beyond this many runs pass through a defect, and one reference can then take half an hour.
    const mild = cases.filter(({ flow: { Er, De } }) => Er * De < 20);
    return study('nematic cell', mild, 24, (input) => ({ ...input, tolerance: 2e-4 }));
  });
});

describe('spurt', () => {
  // The kink is allowed one cell, and the velocity 2%.
  it.each(SLIT_STATES)(
    'a slow march through the forces %j ends in the steady state',
    async (force, kink, speed) => {
      const points = 200;
      // An unloading starts from a fast ramp, and is slowest where it ends.
      const history =
        force.length > 1
          ? { force: [3, 3, 0.9, 0.8], forceTimes: [0, 200, 600, 8000] }
          : { force: [0.66, force[0]], forceTimes: [2000, 16_000] };
      const probes = kink ? [0, kink - 1.5 / (2 * points), kink + 1.5 / (2 * points)] : [0];
      const method = { type: 'spectral', degree: force.length > 1 ? 48 : 32, stepTolerance: 1e-4 };
      const run = await inSlit(
        { ...history, points, steps: 40_000 },
        { method, probes, time: 24_000, samples: 2 },
      );
      show('velocity and rates', [run.probes['velocity.x'][0], ...run.probes.shearRate]);
      expectWithin(run.probes['velocity.x'][0], speed, 0.02 * speed);
      if (kink) expect(run.probes.shearRate[2] / run.probes.shearRate[1]).toBeGreaterThan(5);
    },
  );

  it('a nematic has aligned layers on the walls, and ever more turns in its core', async () => {
    const turnsAt = async (time) => {
      const { profile } = await simulate(changed(example('spurt-nematic'), { steps: 3 * time }, { time }));
      // The director is within a few degrees of the flow.
      expect(Math.abs(profile['orientation.xy'].at(-1))).toBeLessThan(0.1 * profile['orientation.xx'].at(-1));
      const shear = profile['orientation.xy'];
      return shear.filter((value, i) => i > 0 && value * shear[i - 1] < 0).length;
    };
    const turns = [await turnsAt(500), await turnsAt(2000), await turnsAt(6000)];
    show('turns', turns);
    expect(turns[1]).toBeGreaterThan(turns[0]);
    expect(turns[2]).toBeGreaterThan(turns[1]);
  });

  it('the vortex of the contraction changes with the diffusivity', async () => {
    const input = example('spurt-contraction');
    const { type, upstream, downstream, refine } = input.flow;
    const inputs = [
      { model: { type: 'newtonian' }, flow: { type, upstream, downstream, refine }, time: 'steady' },
      input,
      changed(input, { Wi: 100 }),
    ];
    const lengths = [];
    for (const one of inputs) lengths.push((await simulate(one)).final.vortexLength);
    show('vortex lengths', lengths);
    for (const i of [1, 2]) expect(Math.abs(lengths[i] - lengths[i - 1])).toBeGreaterThan(0.01);
  });

  it('on the interface of two bands, the long wave outgrows the short one', async () => {
    const { time, series } = await simulate(example('spurt-bands'));
    for (const key of ['wave@1', 'wave@10'])
      show(
        key,
        series[key].filter((_, row) => row % 10 === 0),
      );
    const peakOf = (key, from, to) =>
      largest([...series[key].filter((_, row) => time[row] >= from && time[row] <= to)]);
    expect(peakOf('wave@10', 500, 1000)).toBeLessThan(peakOf('wave@10', 0, 200) / 2);
    expect(peakOf('wave@1', 500, 1000)).toBeGreaterThan(peakOf('wave@1', 0, 200));
  });
});

describe('the liquid crystal of Prieto', () => {
  const input = example('liquid-crystal');
  const [A, B, C] = input.probes.map((place) => place.join(':'));

  it.each([1, 10, 20])('behaves at his three places as he found, at the Péclet number %d', async (peclet) => {
    const method = { type: 'spectral', degree: peclet > 1 ? 24 : 14, stepTolerance: 1e-4 };
    const { series, final } = await simulate(
      changed(input, { Wi: 6 * peclet, refine: -0.5, dt: 0.1 }, { method, time: 300, samples: 301 }),
    );
    const swingAt = (place, from, to) => {
      const [xx, yy, xy] = ['xx', 'yy', 'xy'].map((name) =>
        series[`orientation.${name}@${place}`].subarray(from, to),
      );
      const angles = [];
      for (const [i, value] of xy.entries()) {
        const angle = (90 / Math.PI) * Math.atan2(2 * value, xx[i] - yy[i]);
        angles.push(angle + 180 * Math.round(((angles.at(-1) ?? angle) - angle) / 180));
      }
      return Math.max(...angles) - Math.min(...angles);
    };
    const swings = [swingAt(A, 240, 300), swingAt(B, 140, 220), swingAt(B, 220, 300), swingAt(C, 240, 300)];
    show(`Pe ${peclet}: swings at A, B, B and C, and the order at B`, [...swings, final[`order@${B}`]]);
    if (peclet === 1) return expect(swings[2]).toBeGreaterThan(180);
    expect(Math.max(swings[0], swings[3])).toBeLessThan(1);
    expect(swings[2]).toBeLessThan(0.8 * swings[1]);
  });

  it('is the same by rods and by harmonics', async () => {
    const brief = { ...input, time: 3, samples: 2 };
    const byRods = await simulate(changed(brief, { transport: 'lagrangian' }, { tolerance: 0.25 }));
    expectAlike(byRods, await simulate(brief), ['order', 'orientation.xx', 'orientation.xy']);
  });

  it('when coupled, weakens the flow beside the inner cylinder, and loses order beyond it', async () => {
    const probesAt = async (concentration) => {
      const flow = { modulus: concentration / 60, transport: 'dg', refine: -0.5, dt: 0.04 };
      const more = {
        method: { type: 'spectral', degree: 20, stepTolerance: 1e-4 },
        initial: { type: 'nematic', order: 0.8 },
        time: 100,
        samples: 2,
      };
      const { probes, lines } = await simulate(
        changed(example('liquid-crystal-rods'), flow, {
          ...more,
          probes: [[-1, 0]],
          lines: { axis: { from: [0, 0], to: [9, 0] } },
        }),
      );
      const values = [
        probes['velocity.y'][0],
        lines.axis.scalarOrder.reduce((total, value) => total + value) / 101,
      ];
      show(`c ${concentration}: speed and order`, values);
      return values;
    };
    const [weak, strong] = [await probesAt(10), await probesAt(200)];
    strong.forEach((value, i) => expect(value).toBeLessThan(weak[i]));
  });
});

describe('the meshless solver agrees with finite elements', () => {
  const KEYS = ['velocity.x', 'stress.xx', 'stress.xy'];

  it('in a Newtonian contraction', async () => {
    const input = { model: { type: 'newtonian' }, flow: { type: 'contraction', upstream: 10, downstream: 10 }, time: 'steady', probes: [[0, 0], [-1, 1]] }; // prettier-ignore
    expectAlike(await simulate(changed(input, { solver: 'meshless' })), await simulate(input), [
      'velocity.x',
      'velocity.y',
    ]);
  });

  it.each(['meshless-poiseuille', 'meshless-contraction'])('in the flow of %s, by FENE-P', async (name) => {
    const input = changed(
      example(name),
      { refine: undefined },
      { model: { type: 'fene-p', b: 50 }, method: { type: 'closure', stepTolerance: 1e-4 }, tolerance: 0.25 },
    );
    expectAlike(
      await simulate(input),
      await simulate(changed(input, { solver: 'elements' }, { tolerance: 0.05 })),
      KEYS,
    );
  });

  it('by configuration fields, within their noise', async () => {
    const input = example('meshless-poiseuille');
    expectAlike(
      await simulate(input),
      await simulate(changed(input, { solver: 'elements' }, { method: { ...input.method, seed: 2 } })),
      KEYS,
    );
  });
});
