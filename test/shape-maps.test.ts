import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';

import { AbortError, InputError, createField, simulate } from '../lib/index.js';
import { readCached, writeCached } from '../lib/io/cache.js';
import {
  expectAgreement,
  expectWithin,
  failureOf,
  forAll,
  gradient,
  logUniform,
  padded,
  scaled,
  shear,
  unitGradient,
} from './support.js';

const closure = (b, dim = 3) => ({ type: 'fene-qe', b, dim });
const by = (map) => ({ type: 'closure', map });

it.each([
  ['table', 1, 3],
  ['table', 2, 200],
  ['table', 3, 12],
  ['network', 2, 12],
])("the %s with dim %d and b %d follows Newton's method in random flows", (map, dim, b) =>
  forAll(
    fc.tuple(logUniform(0.01, 20), unitGradient(dim), fc.constantFrom(1, 'steady')),
    6,
    async ([rate, unit, time]) => {
      const input = { model: closure(b, dim), flow: gradient(scaled(unit, rate)), time };
      const fitted = await simulate({ ...input, method: by(map) });
      expect(fitted.converged).toBe(true);
      expect(fitted.bias['stress.xx']).not.toBe(0);
      expectAgreement(fitted, await simulate(input));
    },
  ),
);

it('a field builds its table in its first step', async () => {
  const field = createField({ model: closure(30), method: by('table'), points: 2 });
  await field.advance(Float64Array.from([0, 4].flatMap((rate) => padded([[0, rate]]).flat())), 1);
  const { final } = await simulate({ model: closure(30), flow: shear(4), time: 1 });
  expectWithin(field.stress[3], 0, 1e-12);
  expectWithin(field.stress[9], final['stress.xy'], 1e-4 * final.N1);
  field.dispose();
});

it('training reports its progress, and can be cancelled', async () => {
  const controller = new AbortController();
  const onProgress = ({ message }) =>
    message.includes('building the network for b = 7') && controller.abort();
  const input = { model: closure(7), flow: shear(1), time: 1, method: by('network') };
  expect(await failureOf(simulate(input, { signal: controller.signal, onProgress }))).toBeInstanceOf(
    AbortError,
  );
});

it('no other model takes a map', async () => {
  const error = await failureOf(
    simulate({ model: { type: 'fene-p', b: 9 }, flow: shear(1), time: 1, method: by('table') }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe('method.map');
});

describe('the cache', () => {
  const numbers = Float64Array.of(1, -2.5, 1e300);
  let folder;
  const useFolder = () =>
    vi.stubEnv('RHEOKIN_CACHE', (folder = mkdtempSync(join(tmpdir(), 'rheokin-cache-'))));
  afterEach(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });

  it('spares another process the building, and changes no bit', async () => {
    useFolder();
    const runAfresh = async () => {
      vi.resetModules();
      const messages = new Set();
      const input = { model: closure(41, 2), flow: shear(3), time: 1, method: by('table') };
      const { final } = await (
        await import('../lib/index.js')
      ).simulate(input, { onProgress: ({ message }) => messages.add(message) });
      return { final, hasBuilt: [...messages].some((message) => message.includes('building')) };
    };
    const first = await runAfresh();
    expect(first.hasBuilt).toBe(true);
    expect(await runAfresh()).toEqual({ final: first.final, hasBuilt: false });
  });

  it('passes over a file that is cut short, altered or renamed', async () => {
    useFolder();
    await writeCached('one', numbers);
    expect(await readCached('one')).toEqual(numbers);
    const path = join(folder, readdirSync(folder)[0]);
    const bytes = readFileSync(path);
    writeFileSync(path.replace(/one(?=[^/]*$)/, 'two'), bytes);
    expect(await readCached('two')).toBeUndefined();
    for (const damaged of [
      Buffer.alloc(0),
      bytes.subarray(0, -3),
      bytes.subarray(0, -8),
      bytes.with(40, 7),
    ]) {
      writeFileSync(path, damaged);
      expect(await readCached('one')).toBeUndefined();
    }
  });

  it('keeps 64 files of its own, and leaves those of others', async () => {
    useFolder();
    writeFileSync(join(folder, 'notes.txt'), 'mine');
    for (let i = 0; i < 70; i++) await writeCached(`map${i}`, numbers);
    expect(readdirSync(folder)).toHaveLength(65);
    expect(readdirSync(folder)).toContain('notes.txt');
  });

  it('is no obstacle where it cannot be written', async () => {
    useFolder();
    writeFileSync(join(folder, 'file'), '');
    vi.stubEnv('RHEOKIN_CACHE', join(folder, 'file', 'below'));
    await writeCached('one', numbers);
    expect(await readCached('one')).toBeUndefined();
  });
});
