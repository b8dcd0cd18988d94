import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { ConvergenceError, InputError, createField, simulate } from '../lib/index.js';
import { addon } from '../lib/native/addon.js';
import { GENERAL_KAPPA, failureOf, fene, forAll, gradient, shear, steps } from './support.js';

const VALID = { model: fene(10), flow: shear(1), time: 1 };
const couette = { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5 };
const oscillatory = { type: 'oscillatory', strain: 1, omega: 1 };

describe('a bad case names the field, what was expected and what was given', () => {
  it.each([
    [{ model: fene(-5) }, /^model\.b: expected a number from 0\.1 to \d+, got -5$/],
    [{ model: fene('10') }, /^model\.b: .*got '10'/],
    [{ model: { type: 'fene' } }, /^model\.b: .*got nothing/],
    [{ model: { type: 'fene', B: 10 } }, /^model\.B: unknown key; expected one of type, b, dim/],
    [{ model: { type: 'hookean', b: 10 } }, /^model\.b: unknown key/],
    [
      { model: { type: 'maxwell' } },
      /^model\.type: expected one of hookean, fene, fene-p, fene-qe, fene-yu-du-liu, peterlin, newtonian, chain, bead-rod, doi, fibre, doi-edwards, doi-edwards-single-mode, mead-larson-doi, ottinger, got 'maxwell'/,
    ],
    [{ model: fene(10, 4) }, /^model\.dim: .*got 4/],
    [{ model: 'fene' }, /^model: expected an object whose type/],
    [{ flow: shear(NaN) }, /^flow\.rate: .*got NaN/],
    [
      {
        flow: gradient([
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ]),
      },
      /^flow\.kappa: .*traceless.*trace 3/,
    ],
    [
      {
        flow: gradient([
          [0, 1],
          [0, 0],
        ]),
      },
      /^flow\.kappa: expected a 3×3/,
    ],
    [
      { model: fene(10, 2), flow: { type: 'biaxial', rate: 1 } },
      /^flow\.type: biaxial expects model\.dim 3, got 2/,
    ],
    [{ model: fene(10, 1), flow: steps([shear(1), 1]) }, /^flow\.steps\[0\]\.flow\.type/],
    [{ flow: steps([shear(1), -1]) }, /^flow\.steps\[0\]\.duration: .*got -1/],
    [{ flow: steps([shear(1), 0.5]) }, /^time: .*which last 0\.5, got 1/],
    [{ flow: steps([shear(1), 2]), time: 'steady' }, /^time: /],
    [{ flow: steps([shear(1), 1e6], [shear(1), 1e-9]) }, /^flow\.steps\[1\]\.duration/],
    [{ probes: [0.5] }, /^probes: expected none/],
    [{ flow: couette, probes: [1.5] }, /^probes\[0\]: .*got 1\.5/],
    [{ flow: couette, time: 'periodic' }, /^time: .*"steady"/],
    [{ flow: couette, model: fene(10, 1) }, /^flow\.type: couette expects model\.dim 2 or 3/],
    [{ flow: { ...couette, solventFraction: 0 } }, /^flow\.solventFraction: /],
    [{ flow: { ...couette, walls: [1] } }, /^flow\.walls: expected two speeds/],
    [
      { flow: couette, method: { type: 'brownian', paths: 1001 } },
      /^method\.paths: expected a multiple of 16/,
    ],
    [{ flow: { ...couette, solventFraction: 0.1, steps: 4 } }, /^flow\.steps: expected at least 15/],
    [{ flow: { ...couette, Wi: 1e4, walls: [0, 1e3] } }, /^flow\.Wi: /],
    [{ flow: couette, method: { type: 'spectral', stepTolerance: 0.01 } }, /^method\.stepTolerance: /],
    [{ time: undefined }, /^time: .*got nothing/],
    [{ time: 0 }, /^time: .*got 0/],
    [{ time: 'periodic' }, /^time: .*"steady"/],
    [{ flow: oscillatory, time: 'steady' }, /^time: .*"periodic"/],
    [{ time: 'steady', samples: 5 }, /^samples: expected none/],
    [{ samples: [0.5, 0.2] }, /^samples\[1\]: expected ascending/],
    [{ samples: [2] }, /^samples\[0\]: .*at most 1, got 2/],
    [{ tolerance: 0 }, /^tolerance: /],
    [{ tolerence: 1e-3 }, /^tolerence: unknown key/],
    [
      { method: { type: 'closure' } },
      /^method\.type: expected one of spectral, brownian, mlmc, finite-volume, particles, pod, pgd for model fene/,
    ],
    [{ method: { type: 'spectral', paths: 10 } }, /^method\.paths: unknown key/],
    [
      { method: { type: 'spectral', maxOrder: 4 } },
      /^method\.maxOrder: expected none without method\.degree/,
    ],
    [
      { flow: gradient(GENERAL_KAPPA), method: { type: 'spectral', degree: 8, maxOrder: 4 } },
      /^method\.maxOrder/,
    ],
    [{ flow: gradient(GENERAL_KAPPA), method: { type: 'spectral', planar: true } }, /^method\.planar/],
    [{ model: fene(2), method: { type: 'brownian' } }, /^model\.b: expected more than 2/],
    [{ samples: 1e9 }, /^samples: /],
    [{ method: { type: 'spectral', degree: 1e5 } }, /^method\.degree: /],
    [{ method: { type: 'spectral', degree: 1000 } }, /^method\.degree: .*memory limit/],
    [{ method: { type: 'brownian', paths: 1e12 } }, /^method\.paths: /],
    [{ method: { type: 'brownian', paths: 1e8, dt: 1e-12 } }, /paths × steps/],
  ])('%j', async (change, message) => {
    const error = await failureOf(simulate({ ...VALID, ...change }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it.each([{ threads: 0 }, { threads: 1.5 }, { signal: true }, { onProgress: 1 }, { thread: 2 }, null])(
    'and so do the options %j',
    async (options) => {
      expect(await failureOf(simulate(VALID, options))).toBeInstanceOf(InputError);
    },
  );

  it.each([
    [{ points: 0 }, /^points: /],
    [{ points: 1e9 }, /^points: /],
    [{ points: 1e7, method: { type: 'spectral', degree: 40 } }, /memory limit/],
    [{ points: 1e6, method: { type: 'brownian', paths: 1e6 } }, /memory limit/],
    [{ points: 1, tolerance: 0.1, method: { type: 'brownian' } }, /^tolerance: /],
    [
      { points: 1, tolerance: 0.1, method: { type: 'spectral', degree: 8, stepTolerance: 0.1 } },
      /^tolerance: /,
    ],
    [{ points: 1, flow: shear(1) }, /^flow: unknown key/],
  ])('and so does the field %j', (change, message) => {
    expect(() => createField({ model: fene(10), ...change })).toThrow(message);
  });
});

describe('no input gives anything but finite numbers or a named error', () => {
  const expectSound = async (input) => {
    const outcome = await simulate(input).catch((error) => error);
    if (outcome instanceof InputError) return;
    const result = outcome instanceof ConvergenceError ? outcome.result : outcome;
    expect(result.format, String(outcome)).toBe(1);
    const numbers = [...Object.values(result.final), ...Object.values(result.error)];
    expect(numbers.filter((value) => value !== 'driven' && !Number.isFinite(value))).toEqual([]);
  };

  it('when any field holds anything', () => {
    const place = fc.constantFrom(
      'model',
      'flow',
      'time',
      'samples',
      'tolerance',
      'method',
      'model.b',
      'flow.rate',
    );
    return forAll(fc.tuple(place, fc.anything()), 300, ([path, value]) => {
      const [outer, inner] = path.split('.');
      const base = { ...VALID, model: { type: 'fene-p', b: 10 }, time: 'steady' };
      return expectSound({ ...base, [outer]: inner ? { ...base[outer], [inner]: value } : value });
    });
  });

  const extremes = [0.1, 1e8].flatMap((b) =>
    [5e-324, 1e-99, -1e6].flatMap((rate) =>
      ['fene', 'fene-p'].flatMap((type) => [
        { model: { type, b }, flow: { type: 'planar', rate }, time: 'steady' },
        { model: { type, b: Math.max(b, 10), dim: 2 }, flow: shear(rate), time: 1e-12 },
      ]),
    ),
  );
  it.each(extremes)('at the ends of the ranges: %j', expectSound);
});

describe('the addon checks its own arguments', () => {
  const settings = {
    kernel: 'peterlin',
    dim: 3,
    b: 10,
    points: 2,
    stepTolerance: 1e-6,
    rheometer: false,
    threads: 1,
  };
  const drive = {
    omega: 0,
    duration: 1,
    times: Float64Array.of(1),
    stepLimit: 1e6,
    seeksCycle: false,
    isAveraged: false,
    finalKappa: new Float64Array(0),
  };
  const newField = (change = {}) => new (addon().Field)({ ...settings, ...change });

  it.each([{ points: -1 }, { points: 0.5 }, { dim: 7 }, { b: NaN }, { kernel: 'none' }, { b: [1] }])(
    'in %j',
    (change) => {
      expect(() => newField(change)).toThrow(expect.objectContaining({ code: 'input' }));
    },
  );

  it('in the sizes and types of buffers', async () => {
    const field = newField();
    expect(() => field.advance(new Float32Array(18), drive)).toThrow(/Float64Array/);
    await expect(field.advance(new Float64Array(17), drive)).rejects.toThrow(/9 numbers/);
    await expect(
      field.advance(new Float64Array(18), { ...drive, times: Float64Array.of(2) }),
    ).rejects.toThrow(/times/);
    await expect(field.writeState(new Float64Array(5))).rejects.toThrow(/rows × points/);
    await field.advance(new Float64Array(18), drive);
    expect(() => field.collect(new Float64Array(25))).toThrow(/longer/);
    expect(() => field.collect(new Float64Array(23))).toThrow(/shorter/);
    field.dispose();
    expect(() => field.readState()).toThrow(/disposed/);
  });
});
