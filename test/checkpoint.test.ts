import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import { describe, expect, it, vi } from 'vitest';

import { readCheckpoint, writeCheckpoint } from '../lib/checkpoint/file.js';
import { AbortError, InputError, compare, simulate } from '../lib/index.js';
import { addon } from '../lib/native/addon.js';
import * as calls from '../lib/native/calls.js';
import {
  CONFIGURATION_FIELDS,
  INDEPENDENT_PATHS,
  INTERACTING_PATHS,
  cavity,
  numbersOf,
} from './checkpoint-support.js';
import { commandInFolder } from './cli-support.js';
import { brownian, expectWithin, failureOf, fene, shear } from './support.js';

const { folder, rheokin } = commandInFolder();
let files = 0;
const newPath = () => join(folder, `${files++}.checkpoint`);
const hasState = (stored) => Object.values(stored?.logs ?? {}).some(({ state }) => state);
const LONG = INDEPENDENT_PATHS['dumbbells in one long leg'];
const SHORT = { model: fene(10), flow: shear(1), time: 1, method: brownian({ paths: 256, dt: 0.1 }) };

/** Stops the run ever later, and resumes it each time, until it ends. Half of the rounds save on the way too. */
async function inPieces(input, checkpoint = newPath()) {
  let states = 0;
  for (let round = 0; ; round++) {
    const signal = AbortSignal.timeout(Math.round(4 * 1.25 ** round));
    const options = {
      checkpoint,
      signal,
      threads: 1 + (round % 2),
      checkpointEvery: round % 4 < 2 ? 60 : 0.002,
    };
    try {
      return { result: await simulate(input, options), states };
    } catch (error) {
      if (!(error instanceof AbortError)) throw error;
      if (hasState(await readCheckpoint(checkpoint))) states++;
    }
  }
}

/** A checkpoint in the middle of the run's first call. */
async function stopped(input = LONG) {
  const checkpoint = newPath();
  const stop = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0 && stop.abort();
  const endless = { ...input, time: 100 };
  await expect(simulate(endless, { checkpoint, signal: stop.signal, onProgress })).rejects.toThrow(
    AbortError,
  );
  return { checkpoint, input: endless };
}

async function expectRefusal(input, checkpoint, pattern) {
  const before = readFileSync(checkpoint);
  const error = await failureOf(simulate(input, { checkpoint }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(checkpoint);
  expect(error.message).toMatch(pattern);
  expect(readFileSync(checkpoint).equals(before)).toBe(true);
}

describe('a run that is stopped and resumed gives the very same result', () => {
  const RODS = { type: 'doi', dim: 2, viscous: 0.1 };
  const spectral = (options) => ({ type: 'spectral', degree: 12, ...options });
  const FLOWS = {
    'a channel that is refined': {
      model: { type: 'fene-p', b: 10 },
      flow: { type: 'poiseuille', Re: 1, Wi: 1, solventFraction: 0.2 },
      time: 2,
    },
    'a steady cylinder, with an inflow': {
      model: { type: 'hookean' },
      flow: { type: 'cylinder', Re: 0, Wi: 0.3, solventFraction: 0.59, refine: 0, dt: 0.1 },
      time: 'steady',
    },
    'a solvent whose matrix is factored anew': cavity({ type: 'newtonian' }, undefined, {
      ...{ Re: 1000, refine: 1, dt: 0.01, Wi: undefined, solventFraction: undefined },
    }),
    harmonics: cavity(fene(10), spectral()),
    'harmonics by bdf2': cavity(fene(10), spectral({ scheme: 'bdf2', dt: 0.02 })),
    'harmonics by rotation': cavity(fene(10, 2), spectral({ scheme: 'rotation', dt: 0.02 })),
    'semi-Lagrangian rods': cavity(RODS, spectral(), { transport: 'semi-lagrangian' }),
    'drifting rods': cavity(RODS, brownian({ paths: 64 }), { transport: 'lagrangian', dt: 0.25 }),
    'cells of rods': cavity(RODS, { type: 'finite-volume', cells: 16 }),
    "Jeffery's fibres": cavity({ type: 'fibre', shape: 0.8, particleNumber: 2 }, undefined, {
      ...{ Wi: undefined, solventFraction: undefined },
    }),
    particles: cavity(fene(10, 2), { type: 'particles', particles: 16, dt: 0.1 }, { dt: 0.1 }),
    'deformation fields': cavity(
      { type: 'mead-larson-doi', tauRatio: 10 },
      { type: 'deformation-fields', ages: 12 },
    ),
  };

  it.each(Object.entries({ ...INDEPENDENT_PATHS, ...INTERACTING_PATHS, ...CONFIGURATION_FIELDS, ...FLOWS }))(
    '%s',
    async (_, input) => {
      const whole = await simulate(input);
      const { result, states } = await inPieces(input);
      expect(numbersOf(result)).toEqual(numbersOf(whole));
      expect(states).toBeGreaterThan(0);
    },
  );

  it('a deterministic search, whose passes have no stored state', async () => {
    const input = { model: fene(50), flow: shear(5), time: 2 };
    const { result, states } = await inPieces(input);
    expect(numbersOf(result)).toEqual(numbersOf(await simulate(input)));
    expect(states).toBe(0);
  });
});

describe('a checkpoint', () => {
  it('gives a finished result again without a kernel, and a failure to converge too', async () => {
    const unreachable = { model: fene(10), flow: shear(1), time: 'steady', tolerance: 1e-14 };
    for (const input of [SHORT, unreachable]) {
      const checkpoint = newPath();
      const outcome = () =>
        simulate(input, { checkpoint }).catch((error) => ({ ...error.result, failed: true }));
      const first = await outcome();
      const kernels = vi.spyOn(addon(), 'Field');
      expect(numbersOf(await outcome())).toEqual(numbersOf(first));
      expect(kernels).not.toHaveBeenCalled();
      expect(first.failed).toBe(input === unreachable || undefined);
      kernels.mockRestore();
    }
  });

  it('of another case is refused, with the field that differs', async () => {
    const { checkpoint, input } = await stopped();
    await expectRefusal(
      { ...input, model: fene(20) },
      checkpoint,
      /another case: model\.b is 50 there, and 20 here/,
    );
    const reseeded = { ...input, method: { ...input.method, seed: 7 } };
    await expectRefusal(reseeded, checkpoint, /method\.seed/);
  });

  it('follows a file that moves, and refuses one that changes', async () => {
    const [checkpoint, file, moved] = [newPath(), join(folder, 'a.csv'), join(folder, 'b.csv')];
    const withFile = (path) => ({
      model: { type: 'hookean' },
      flow: { type: 'history', file: path, kind: 'shear' },
    });
    writeFileSync(file, 'time,rate\n0,1\n1,2\n');
    copyFileSync(file, moved);
    const { final } = await simulate(withFile(file), { checkpoint });
    expect((await simulate(withFile(moved), { checkpoint })).final).toEqual(final);
    writeFileSync(file, 'time,rate\n0,1\n1,3\n');
    await expectRefusal(withFile(file), checkpoint, /another case: flow\.file/);
  });

  it('that is damaged anywhere is refused', async () => {
    const { checkpoint, input } = await stopped();
    const sound = readFileSync(checkpoint);
    const flipped = (place) => sound.map((byte, i) => (i === place ? byte ^ 1 : byte));
    const places = [0, 19, 30, 45, 70, 200, sound.length >> 1, sound.length - 1];
    const cuts = [5, 25, 100, sound.length - 1].map((length) => sound.subarray(0, length));
    for (const bytes of [...places.map(flipped), ...cuts, Buffer.concat([sound, sound])]) {
      writeFileSync(checkpoint, bytes);
      await expectRefusal(input, checkpoint, /is damaged|is not a checkpoint/);
    }
    writeFileSync(checkpoint, sound.toString('latin1').replace('"format":1', '"format":2'), 'latin1');
    await expectRefusal(input, checkpoint, /format 2, which needs a later release/);
  });

  it('from another build or another number of ranks is refused, with the remedy', async () => {
    const { checkpoint, input } = await stopped();
    const stored = await readCheckpoint(checkpoint);
    for (const [change, pattern] of [
      [{ simd: 'other' }, /RHEOKIN_SIMD=other/],
      [{ ranks: 2 }, /rank 0 of 2/],
      [{ stateLayout: 99 }, /later release/],
    ]) {
      await writeCheckpoint(checkpoint, { ...stored, ...change });
      await expectRefusal(input, checkpoint, pattern);
    }
  });

  it.each([
    ['an earlier layout', (log) => log, { stateLayout: 0, simd: 'other' }],
    ['another call', (log) => ({ ...log, pausedRequest: 'other' })],
    ['a state of another size', (log) => ({ ...log, state: log.state.subarray(8) })],
    ['no state', (log) => ({ calls: log.calls })],
  ])('whose log has %s computes that pass again, and says so', async (_, change, identity = {}) => {
    const checkpoint = newPath();
    let stored;
    for (let delay = 4; !Object.values(stored?.logs ?? {})[0]?.pausedRequest; delay *= 1.25) {
      rmSync(checkpoint, { force: true });
      await failureOf(simulate(LONG, { checkpoint, signal: AbortSignal.timeout(Math.round(delay)) }));
      stored = await readCheckpoint(checkpoint);
    }
    const [[key, log]] = Object.entries(stored.logs);
    await writeCheckpoint(checkpoint, { ...stored, ...identity, logs: { [key]: change(log) } });
    const { final, warnings } = await simulate(LONG, { checkpoint });
    expect(final).toEqual((await simulate(LONG)).final);
    expect(warnings.join()).toContain('computed again');
  });

  it('that cannot be saved costs no result', async () => {
    const lost = join(folder, 'lost');
    mkdirSync(lost);
    const onProgress = () => rmSync(lost, { recursive: true, force: true });
    const { final, warnings } = await simulate(SHORT, { checkpoint: join(lost, 'a'), onProgress });
    expect(final).toEqual((await simulate(SHORT)).final);
    expect(warnings.join()).toContain('could not be saved');
  });

  it('that cannot be saved says so while the run goes on', async () => {
    const lost = join(folder, 'lost on the way');
    mkdirSync(lost);
    const stop = new AbortController();
    const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => stop.abort());
    const onProgress = () => rmSync(lost, { recursive: true, force: true });
    const options = { checkpoint: join(lost, 'a'), checkpointEvery: 0.01, onProgress, signal: stop.signal };
    await expect(simulate({ ...LONG, time: 1e4 }, options)).rejects.toThrow(
      /stopped, and .* could not be saved/,
    );
    expect(emitted.mock.calls).toEqual([[expect.stringMatching(/could not be saved/), 'CheckpointWarning']]);
    emitted.mockRestore();
  });

  it('whose log outgrows its room says so once, and costs no result', async () => {
    const flow = { type: 'couette', Re: 1, Wi: 0.5, solventFraction: 0.5, points: 8, steps: 20 };
    const input = { model: { type: 'hookean' }, flow, time: 1 };
    const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    // Each answer seems to take 100 MB.
    const sizes = vi.spyOn(calls, 'answerOf').mockImplementation(async (native, start) => ({
      report: await start(),
      values: Object.defineProperty(calls.valuesOf(native), 'byteLength', { value: 1e8 }),
    }));
    const { final, warnings } = await simulate(input, { checkpoint: newPath() }).finally(() =>
      sizes.mockRestore(),
    );
    expect(emitted.mock.calls).toEqual([
      [expect.stringMatching(/no room for this pass/), 'CheckpointWarning'],
    ]);
    emitted.mockRestore();
    expect(warnings.join()).toContain('no room for this pass');
    expect(final).toEqual((await simulate(input)).final);
  });

  it('is refused for a history in a pipe, which cannot be read again', async () => {
    const file = join(folder, 'piped.csv');
    execFileSync('mkfifo', [file]);
    const writing = writeFile(file, 'time,shearRate\n0,1\n1,1\n');
    const input = { model: fene(10), flow: { type: 'history', file } };
    await expect(simulate(input, { checkpoint: newPath() })).rejects.toThrow(/^flow\.file: .* read twice/);
    await writing;
  });

  it.each(['restore', 'advance'])('outlasts a lack of memory in %s', async (call) => {
    const { checkpoint, input } = await stopped();
    const before = readFileSync(checkpoint);
    const { Field } = addon();
    const lack = Object.assign(new Error('the machine ran out of memory'), { code: 'memory' });
    const kernels = vi.spyOn(addon(), 'Field').mockImplementation(function (settings) {
      return Object.defineProperty(new Field(settings), call, { value: () => Promise.reject(lack) });
    });
    const failure = await failureOf(simulate(input, { checkpoint, checkpointEvery: 0.001 }));
    kernels.mockRestore();
    expect(failure.message).toContain('out of memory');
    expect(failure.result.warnings.join()).toContain('keeps its last save');
    expect(hasState(await readCheckpoint(checkpoint))).toBe(true);
    expect(readFileSync(checkpoint).length).toBe(before.length);
  });

  it('is of the case as it was when the call was made', async () => {
    const [checkpoint, input] = [newPath(), structuredClone(SHORT)];
    const run = simulate(input, { checkpoint });
    input.flow.rate = 10;
    await run;
    await expectRefusal(input, checkpoint, /flow\.rate is 1 there, and 10 here/);
  });

  it('may be an empty file, and leaves no other behind', async () => {
    const checkpoint = newPath();
    writeFileSync(checkpoint, '');
    await simulate(SHORT, { checkpoint });
    expect((await readCheckpoint(checkpoint)).parts).toHaveProperty('result');
    expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  });

  it('is refused where it would have no effect', async () => {
    await expect(simulate(SHORT, { checkpointEvery: 1 })).rejects.toThrow(/no effect without a checkpoint/);
    await expect(simulate(SHORT, { checkpoint: folder })).rejects.toThrow(/a folder/);
    await expect(compare(SHORT, undefined, { checkpoint: newPath() })).rejects.toThrow(/unknown key/);
    for (const [flags, pattern] of [
      [['--checkpoint-every', '5'], /no effect without --checkpoint/],
      [['--checkpoint', 'a', '--checkpoint-every', 'soon'], /--checkpoint-every: expected seconds/],
      [['--checkpoint', 'a.json', '--out', 'a.json'], /not also an output/],
    ]) {
      const { code, stderr } = await rheokin(['run', '-', ...flags], JSON.stringify(SHORT));
      expect([code, stderr]).toEqual([2, expect.stringMatching(pattern)]);
    }
  });
});

describe('a stored checkpoint of format 1', () => {
  const method = brownian({ paths: 256, dt: 0.0001 });
  const input = { model: fene(10), flow: shear(2), time: 40, samples: 3, method };
  function copyOf(name) {
    const checkpoint = newPath();
    copyFileSync(new URL(`reference/${name}-format-1.checkpoint`, import.meta.url), checkpoint);
    return checkpoint;
  }

  it('gives its finished result, whichever machine wrote it', async () => {
    const kernels = vi.spyOn(addon(), 'Field');
    const { final, error, time, series } = await simulate(input, { checkpoint: copyOf('finished') });
    expect(kernels).not.toHaveBeenCalled();
    kernels.mockRestore();
    const exact = await simulate({ ...input, method: undefined });
    expect(Math.abs(final.N1 - exact.final.N1)).toBeLessThan(error.N1);
    expect([time, series.N1[2]]).toEqual([Float64Array.of(0, 20, 40), final.N1]);
  });

  it('resumes in mid-pass on the SIMD level that wrote it, and names that level on any other', async () => {
    const checkpoint = copyOf('paused');
    const { simd } = await readCheckpoint(checkpoint);
    const whole = await simulate(input);
    if (whole.info.simd !== simd) return expectRefusal(input, checkpoint, new RegExp(`RHEOKIN_SIMD=${simd}`));
    // Another compiler may have written it, so the last bits are free.
    const { final, warnings } = await simulate(input, { checkpoint });
    expectWithin(final.N1, whole.final.N1, 1e-10);
    expect(warnings).toEqual(whole.warnings);
  });
});
