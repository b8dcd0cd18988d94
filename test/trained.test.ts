// Training a model, its file, and its use.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';

import { AbortError, ConvergenceError, InputError, createField, simulate, train } from '../lib/index.js';
import { expectMatch, scratchFolder } from './reduction-support.js';
import {
  GENERAL_KAPPA,
  expectWithin,
  failureOf,
  fene,
  gradient,
  largest,
  rootMeanSquare,
  shear,
  steps,
  uniform,
} from './support.js';

const pathOf = scratchFolder();
const model = fene(10);
const file = pathOf('fene.rkm');
const method = { type: 'pod', file };
let training;

beforeAll(async () => {
  training = await train(
    { model, method: { type: 'pod', planar: true }, range: { rate: 2, stretchRate: 0.4 } },
    file,
  );
});

it('is far smaller than the harmonics, and has levels that can measure its error', () => {
  const { base, levels } = training;
  expect(levels).toHaveLength(3);
  expect(levels[0].modes).toBeLessThan(base.unknowns / 3);
  expect(base.error + levels[0].error).toBeLessThan(1e-3);
});

it('follows the spectral field through histories that it was not trained on', async () => {
  const points = 19;
  const stage = fc.record({ rate: uniform(-2, 2), stretch: uniform(-0.2, 0.2), angle: uniform(0, 0.3) });
  const stages = fc.sample(stage, { seed: 1, numRuns: 10 * points, unbiased: true });
  const fields = [method, { type: 'spectral', degree: 20, stepTolerance: 1e-7, planar: true }].map((own) =>
    createField({ model, method: own, points }),
  );
  const [gaps, peaks] = [new Array(points).fill(0), new Array(points).fill(0)];
  for (let step = 0; step < 10; step++) {
    const kappa = stages
      .slice(step * points, (step + 1) * points)
      .flatMap(({ rate, stretch, angle }, point) => {
        const [cos, sin] = [Math.cos(point + angle), Math.sin(point + angle)];
        const xx = stretch - rate * sin * cos;
        return [xx, rate * cos * cos, 0, -rate * sin * sin, -xx, 0, 0, 0, 0];
      });
    for (const field of fields) await field.advance(Float64Array.from(kappa), 0.6);
    fields[1].stress.forEach((exact, i) => {
      const point = Math.floor(i / 6);
      gaps[point] = Math.max(gaps[point], Math.abs(fields[0].stress[i] - exact));
      peaks[point] = Math.max(peaks[point], Math.abs(exact));
    });
  }
  for (const field of fields) field.dispose();
  expect(largest(gaps.map((gap, point) => gap / peaks[point]))).toBeLessThan(1e-3);
});

it.each([
  { flow: shear(1.7), time: 4 },
  { flow: shear(-1.7), time: 'steady' },
  { flow: shear(1e-4), time: 2 },
  { flow: { type: 'oscillatory', strain: 1, omega: 1.5 }, time: 'periodic' },
  {
    flow: { type: 'couette', Re: 1, Wi: 0.5, solventFraction: 0.5, walls: [0, 0.3] },
    time: 1,
    probes: [0.3],
  },
  { flow: { type: 'straight-channel', Wi: 0.4, solventFraction: 0.5 }, time: 'steady', tolerance: 0.01 },
])('agrees with the spectral method in %j', async (input) => {
  const result = await simulate({ model, method, ...input });
  expectMatch(result, await simulate({ model, ...input }));
  expect((await simulate(result.case, { threads: 1 })).final).toEqual(result.final);
});

describe('outside its range', () => {
  it.each([shear(8), { type: 'planar', rate: 3 }])('a run in %j fails', async (flow) => {
    for (const time of [3, 'steady']) {
      const error = await failureOf(simulate({ model, flow, time, method }));
      expect(error).toBeInstanceOf(ConvergenceError);
      expect(error.message).toMatch(/outside the range.*Train it on a wider range/);
    }
  });

  it('one point is enough to stop a field, by its residual', async () => {
    const field = createField({ model, method, points: 100 });
    const kappa = new Float64Array(900);
    kappa[9 * 77 + 1] = 20;
    await expect(field.advance(kappa, 1)).rejects.toThrow(/the residual shows/);
  });

  it('a run says how near it came', async () => {
    const shareAt = async (rate) =>
      (await simulate({ model, flow: shear(rate), time: 3, method })).reduction.shareOfRange;
    expect(await shareAt(0.5)).toBeLessThan(await shareAt(2));
    expect(await shareAt(2)).toBeLessThan(1);
  });

  it.each([
    [{ flow: { type: 'uniaxial', rate: 0.1 } }, /not trained on this kind of gradient/],
    [{ tolerance: 1e-5 }, /^tolerance: expected at least 1e-3/],
    [{ method: { ...method, modes: 1 } }, /^method.modes: expected one of/],
    [{ method: { ...method, degree: 8 } }, /^method.degree/],
    [{ distribution: true }, /^distribution/],
  ])('%j is refused', async (change, message) => {
    const error = await failureOf(simulate({ model, flow: shear(1), time: 1, method, ...change }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('its file', () => {
  const refusalOf = (bytes, spec = {}) => {
    const path = pathOf('other.rkm');
    writeFileSync(path, bytes);
    try {
      createField({ model, method: { type: 'pod', file: path }, points: 1, ...spec }).dispose();
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toContain(path);
      return error.message;
    }
    return 'accepted';
  };

  it('is refused by name wherever it is cut short or changed', () => {
    const bytes = readFileSync(file);
    expect(refusalOf(bytes)).toBe('accepted');
    const place = fc.oneof(fc.integer({ min: 0, max: 700 }), fc.integer({ min: 0, max: bytes.length - 1 }));
    const property = fc.property(place, fc.integer({ min: 1, max: 255 }), (at, mask) => {
      expect(refusalOf(bytes.subarray(0, at))).toMatch(/cut short/);
      expect(refusalOf(bytes.map((byte, i) => (i === at ? byte ^ mask : byte)))).not.toBe('accepted');
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('is refused for another model, another method, or a later format', () => {
    const bytes = readFileSync(file);
    for (const other of [fene(20), fene(10, 2), { type: 'doi' }])
      expect(refusalOf(bytes, { model: other })).toMatch(/belongs to another model: .*b: 10/);
    const later = Buffer.from(bytes.toString('latin1').replace('"format":1', '"format":2'), 'latin1');
    expect(refusalOf(later)).toMatch(/format 2, which needs a later release/);
    expect(refusalOf('model: fene')).toMatch(/not a reduced model/);
    expect(
      refusalOf(bytes, {
        model: { type: 'doi' },
        method: { type: 'reduced-basis', file: pathOf('other.rkm') },
      }),
    ).toMatch(/expected pod/);
  });

  it.each(['pod', 'reduced-basis'])('of format 1 by %s still opens', async (type) => {
    const stored = fileURLToPath(new URL(`reference/${type}-format-1.rkm`, import.meta.url));
    const input = { model: { type: 'doi', dim: 2 }, flow: shear(7), time: 1 };
    expectMatch(await simulate({ ...input, method: { type, file: stored } }), await simulate(input));
  });
});

it.each([
  [
    { model: fene(10), range: { rate: 0.7, stretchRate: 0.3 }, tolerance: 1e-2 },
    gradient(GENERAL_KAPPA.map((row) => row.map((entry) => entry / 4))),
  ],
  [{ model: fene(10, 1), range: { rate: 1, stretchRate: 2 } }, gradient([[1.5]])],
  [{ model: { type: 'fibre', dim: 2, interaction: 0.05 }, range: { rate: 1, stretchRate: 0.3 } }, shear(0.8)],
  [
    { model: { type: 'doi', viscous: 0.5 }, flows: [{ flow: steps([shear(20), 0.5], [shear(-20), 0.5]) }] },
    shear(13),
  ],
])('a model of %j serves %j', async (spec, flow) => {
  const own = pathOf('own.rkm');
  await train(spec, own);
  const input = { model: spec.model, flow, time: 2 };
  expectMatch(await simulate({ ...input, method: { type: 'pod', file: own } }), await simulate(input));
});

// Prulière, Ammar and Chinesta have a mean squared error of 1.3e-5 from one streamline.
it('a basis from one streamline serves the whole cavity', async () => {
  const fibres = { type: 'fibre', dim: 2, shape: 0.8, diffusivity: 0.1 };
  const flow = { type: 'cavity', Re: 0, solventFraction: 1, refine: -1, dt: 0.1 };
  const own = pathOf('cavity.rkm');
  const { levels } = await train(
    { model: fibres, flows: [{ flow, through: [[0.5, 0.99]], time: 20 }], tolerance: 1e-2 },
    own,
  );
  expect(levels[0].modes).toBeLessThanOrEqual(15);
  const by = async (chosen) =>
    (await simulate({ model: fibres, flow, time: 5, snapshots: 1, method: chosen })).snapshots[0].fields[
      'orientation.xx'
    ];
  const [reduced, whole] = [
    await by({ type: 'pod', file: own, modes: levels[0].modes }),
    await by({ type: 'spectral', degree: 24 }),
  ];
  expect(rootMeanSquare([...reduced].map((value, i) => value - whole[i])) ** 2).toBeLessThan(1.3e-5);
});

it.each([
  [{}, 'range'],
  [{ range: { rate: 1 } }, 'range.stretchRate'],
  [{ range: { rate: 1, stretchRate: 0 }, flows: [{ flow: shear(1), time: 1 }] }, 'flows'],
  [{ flows: [{ flow: shear(1) }] }, 'flows[0].time'],
  [{ flows: [{ flow: shear(0), time: 1 }] }, 'flows'],
  [{ flows: [{ flow: shear(1), time: 1, through: [[0, 0]] }] }, 'flows[0].through'],
  [{ flows: [{ flow: { type: 'cavity', Re: 0, Wi: 1 }, through: [[2, 2]] }] }, 'flows[0].through'],
  [{ flows: [{ flow: { type: 'poiseuille', Re: 0 }, time: 1 }] }, 'flows[0].flow.type'],
  [{ model: { type: 'hookean' } }, 'method.type'],
])('a training with %j is refused at %s', async (change, field) => {
  const error = await failureOf(train({ model, ...change }, pathOf('refused.rkm')));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
  expect(existsSync(pathOf('refused.rkm'))).toBe(false);
});

it('a cancelled training leaves the old file as it was', async () => {
  const before = readFileSync(file);
  const controller = new AbortController();
  const onProgress = ({ message }) => message === 'snapshots' && controller.abort();
  const spec = { model, flows: [{ flow: shear(1), time: 1 }] };
  expect(await failureOf(train(spec, file, { signal: controller.signal, onProgress }))).toBeInstanceOf(
    AbortError,
  );
  expect(readFileSync(file).equals(before)).toBe(true);
});

it('the command line trains, and a case finds the file beside itself', async () => {
  const rheokin = (...args) =>
    promisify(execFile)(process.execPath, [
      fileURLToPath(new URL('../bin/rheokin.js', import.meta.url)),
      ...args,
    ]);
  mkdirSync(pathOf('cases'));
  const input = { model, flow: shear(1), time: 2 };
  writeFileSync(pathOf('training.json'), JSON.stringify({ model, flows: [{ flow: shear(2), time: 4 }] }));
  writeFileSync(
    pathOf('cases/case.json'),
    JSON.stringify({ ...input, method: { type: 'pod', file: 'shear.rkm' } }),
  );
  expect(
    (await rheokin('train', pathOf('training.json'), '--out', pathOf('cases/shear.rkm'))).stdout,
  ).toMatch(/^\d+ modes: error/);
  const { final, error } = JSON.parse((await rheokin('run', pathOf('cases/case.json'), '--json')).stdout);
  expectWithin(final['stress.xy'], (await simulate(input)).final['stress.xy'], error['stress.xy']);
  expect(
    (await failureOf(rheokin('train', pathOf('training.json'), '--out', pathOf('training.json')))).code,
  ).toBe(2);
});
