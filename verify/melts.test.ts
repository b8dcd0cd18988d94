// Melts: seeded random cases by each method, and the cylinder of Lozinski et al. (2003).
import fc from 'fast-check';
import { expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import {
  deformationFields,
  doiEdwards,
  marchCohorts,
  meadLarsonDoi,
  ottinger,
  singleMode,
} from '../test/melt-support.js';
import {
  SAMPLING_SLACK,
  expectWithin,
  gradient,
  logUniform,
  scaled,
  steps,
  unitGradient,
} from '../test/support.js';
import { study } from './study.js';

function flowAt(rate) {
  const named = fc.constantFrom('shear', 'shear', 'uniaxial', 'planar', 'biaxial');
  return fc.oneof(
    unitGradient(3).map((unit) => gradient(scaled(unit, rate / 3))),
    ...[1, 1, -1].map((sign) => named.map((type) => ({ type, rate: sign * rate }))),
  );
}

function casesOf(models, rates, tolerances) {
  const protocol = fc.tuple(rates, logUniform(0.2, 10)).chain(([rate, strain]) => {
    const [flow, time] = [flowAt(rate), Math.min(strain / rate, 6)];
    const amplitude = Math.min(strain, 3);
    return fc.oneof(
      fc.record({ flow, time: fc.constantFrom(time, 'steady') }),
      fc
        .tuple(flow, fc.oneof(flow, fc.constant({ type: 'rest' })))
        .map((parts) => ({ flow: steps(...parts.map((part) => [part, time / 2])) })),
      fc.constant({
        flow: { type: 'oscillatory', strain: amplitude, omega: rate / amplitude },
        time: 3 * time,
      }),
    );
  });
  return fc
    .tuple(models, protocol, fc.constantFrom(...tolerances))
    .map(([model, rest, tolerance]) => ({ model, ...rest, tolerance }))
    .filter(
      ({ model, flow, time }) =>
        time !== 'steady' || model.type !== 'mead-larson-doi' || Math.abs(flow.rate ?? 100) < model.tauRatio,
    );
}

const tubes = fc.oneof(fc.constantFrom(doiEdwards, singleMode), logUniform(0.1, 200).map(meadLarsonDoi));
const finer = (input) => ({ ...input, tolerance: input.tolerance / 300 });

it('the memory integral bounds its error', () =>
  study('memory integral', casesOf(tubes, logUniform(0.01, 1000), [1e-3, 1e-6]), 600, finer));

it('deformation fields agree with it', () => {
  const cases = casesOf(tubes, logUniform(0.1, 200), [1e-2, 1e-3]).map((input) => ({
    ...input,
    method: deformationFields(),
  }));
  return study('deformation fields', cases, 400, (input) => ({
    ...input,
    method: undefined,
    tolerance: 1e-6,
  }));
});

it('and keep old segments through a long rest after an extension', async () => {
  const flow = steps([{ type: 'uniaxial', rate: 3 }, 2], [{ type: 'rest' }, 30]);
  const { final, error } = await simulate({
    model: meadLarsonDoi(0.05),
    flow,
    samples: 2,
    method: deformationFields(),
    tolerance: 0.04,
  });
  const { stretch, alignment } = marchCohorts(0.05, [3, ...Array(15).fill(0)], 2, 200);
  expectWithin(final['stress.xx'], 5 * stretch ** 2 * alignment - 5 / 3, error['stress.xx']);
});

it("Öttinger's model bounds its error", () => {
  const models = fc.record({ tauRatio: logUniform(3, 200), lambdaMax: logUniform(1.5, 30) }).map(ottinger);
  return study('Öttinger', casesOf(models, logUniform(0.05, 60), [1e-2, 1e-4, 1e-5]), 120, finer);
});

// Three standard errors from 32 groups are passed by chance in about one value of 200.
it.each([
  ['adaptive-fields', 60, [0.02, 0.05]],
  ['brownian', 20, [0.1]],
])("%s agree with the spectral solution of Öttinger's model", (type, count, tolerances) => {
  const models = fc.record({ tauRatio: logUniform(3, 200), lambdaMax: logUniform(1.5, 30) }).map(ottinger);
  const cases = casesOf(models, logUniform(0.5, 60), tolerances).map((input) => ({
    ...input,
    method: { type },
  }));
  return study(
    type,
    cases,
    count,
    (input) => ({ ...input, method: undefined, tolerance: 1e-4 }),
    SAMPLING_SLACK,
  );
});

it.each([
  { type: 'poiseuille', Re: 1, Wi: 0.5, solventFraction: 0.3, points: 8, steps: 40 },
  { type: 'cylinder', Wi: 0.6, solventFraction: 0.107, refine: 0, dt: 0.02 },
])('adaptive fields agree with it in $type flow', async (flow) => {
  const input = {
    model: ottinger(),
    flow,
    time: 0.6,
    samples: 2,
    probes:
      flow.type === 'cylinder'
        ? [
            [0, 1.2],
            [2, 0.3],
          ]
        : [0.1],
  };
  const exact = await simulate({ ...input, method: { type: 'spectral', degree: 12 } });
  const sampled = await simulate({ ...input, method: { type: 'adaptive-fields', paths: 16_384, dt: 0.004 } });
  console.log(flow.type, exact.final, sampled.final, sampled.standardError, sampled.info.seconds);
  for (const [key, noise] of Object.entries(sampled.standardError))
    expectWithin(sampled.final[key], exact.final[key], 4 * noise + 0.005 * Math.abs(exact.final[key]), key);
});

/** The drag in G_N R, with a solvent viscosity in G_N tau_d. */
async function cylinder(model, Wi, solvent) {
  const { properties } = await simulate({ model, flow: { type: 'rest' }, time: 1 });
  const viscosity = solvent + properties.zeroShearViscosity;
  const { final, error, lines, info } = await simulate({
    model,
    flow: { type: 'cylinder', Wi, solventFraction: solvent / viscosity },
    time: 'steady',
    tolerance: 0.01,
    lines: { gap: { from: [0, 1], to: [0, 2] } },
  });
  const [drag, bound] = [final, error].map((values) => values.drag * Wi * viscosity);
  console.log(model.type, Wi, solvent, drag, bound, lines.gap.stretch?.[0], info.seconds);
  return { drag, bound, viscosity };
}

it.each([0.3, 0.6])('the drags on the cylinder at De = %d are in the order of the paper', async (Wi) => {
  const runs = [];
  for (const model of [ottinger(), singleMode, meadLarsonDoi()]) runs.push(await cylinder(model, Wi, 0.05));
  for (const i of [0, 1])
    expect(runs[i].drag + runs[i].bound).toBeLessThan(runs[i + 1].drag - runs[i + 1].bound);
});

it.each([doiEdwards, ottinger()])('the drag of $type is Newtonian at a low De', async (model) => {
  const { drag, bound, viscosity } = await cylinder(model, 1e-3, 0.05);
  expectWithin(drag, 132.36 * 1e-3 * viscosity, bound);
});

// The wall is past the maximum of the stress, so with no solvent only a fixed mesh has an answer.
it('a melt with no solvent has less drag', async () => {
  const dragWith = async (solvent) => {
    const { final } = await simulate({
      model: ottinger(),
      flow: { type: 'cylinder', Wi: 0.3, solventFraction: solvent, modulus: 1 / 0.3, refine: 0.5, dt: 0.02 },
      method: { type: 'spectral', degree: 10 },
      time: 3,
    });
    console.log('solvent', solvent, 0.3 * final.drag);
    return final.drag;
  };
  expect(await dragWith(0)).toBeLessThan(0.9 * (await dragWith(0.05)));
});
