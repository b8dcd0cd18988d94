// The command line, killed and run again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import fc from 'fast-check';
import { expect, it, vi } from 'vitest';

import { readCheckpoint } from '../../lib/checkpoint/file.js';
import { cavity, numbersOf } from '../checkpoint-support.js';
import { BIN, commandInFolder } from '../cli-support.js';
import { brownian, fene, shear } from '../support.js';

const { folder, rheokin } = commandInFolder();
const PATIENCE = { timeout: 120_000, interval: 5 };
const startUp = (method) => ({ model: fene(50), flow: shear(2), time: 5, samples: 3, method });
const RUNS = {
  brownian: startUp(brownian({ paths: 200_000, dt: 0.001 })),
  // Long beside the time that it takes to save and restore its many paths.
  mlmc: { ...startUp({ type: 'mlmc', epsilon: 0.008 }), time: 30 },
  channel: {
    ...startUp(brownian({ paths: 16_384 })),
    flow: { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5, points: 24, steps: 500 },
  },
  cavity: { ...cavity(fene(10), { type: 'spectral', degree: 16 }, { refine: 0 }), time: 4 },
};

function begin(name, ...flags) {
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(RUNS[name]));
  const args = ['run', `${name}.json`, '--json', ...flags];
  const child = spawn(process.execPath, [BIN, ...args], { cwd: folder });
  let stderr = '';
  child.stdout.resume();
  child.stderr.on('data', (text) => (stderr += text));
  return { child, ending: once(child, 'close').then(([code, signal]) => ({ code, signal, stderr })) };
}

it.each(Object.keys(RUNS))(
  '%s: SIGKILL at random moments changes no bit, and no work is redone',
  async (name) => {
    const checkpoint = join(folder, `${name}.checkpoint`);
    const whole = JSON.parse((await rheokin(['run', '-', '--json'], JSON.stringify(RUNS[name]))).stdout);
    // The saves and the kills keep pace with the machine, so that any machine needs about as many.
    const { seconds } = whole.info;
    const flags = ['--checkpoint', checkpoint, '--checkpoint-every', String(seconds / 16)];
    const shares = fc.sample(fc.integer({ min: 0, max: 1000 }), { seed: 11, numRuns: 1000, unbiased: true });
    const delays = shares.map((share) => (share * seconds) / 8);
    const savedAt = () => statSync(checkpoint, { throwIfNoEntry: false })?.mtimeMs;

    // Each run is killed soon after its first save. Were a resumed run to start over, none would ever end.
    let kills = 0;
    for (const delay of delays) {
      const before = savedAt();
      const { child, ending } = begin(name, ...flags);
      await vi.waitUntil(() => child.exitCode !== null || savedAt() !== before, PATIENCE);
      await sleep(delay);
      child.kill('SIGKILL');
      await ending;
      if ('result' in (await readCheckpoint(checkpoint)).parts) break;
      expect(++kills).toBeLessThan(200);
    }
    const resumed = await rheokin(['run', `${name}.json`, '--json', ...flags]);
    expect(kills).toBeGreaterThan(2);
    expect(numbersOf(JSON.parse(resumed.stdout))).toEqual(numbersOf(whole));
    expect(readdirSync(folder).filter((file) => file.endsWith('.tmp'))).toEqual([]);
  },
);

it.each(['SIGINT', 'SIGTERM'])('%s saves before the exit, though no save is due', async (signal) => {
  const checkpoint = join(folder, signal);
  const flags = ['--checkpoint', checkpoint, '--set', 'time=1000'];
  // The first run leaves a file, so that the second says when it has begun.
  const first = begin('brownian', ...flags, '--checkpoint-every', '0.02');
  const before = await vi
    .waitUntil(() => readCheckpoint(checkpoint), PATIENCE)
    .finally(() => first.child.kill('SIGKILL'));
  await first.ending;
  const { child, ending } = begin('brownian', ...flags, '--checkpoint-every', '10000');
  await once(child.stderr, 'data');
  await sleep(2000);
  child.kill(signal);
  expect(await ending).toMatchObject({ code: 130, stderr: expect.stringContaining(`saved ${checkpoint}`) });
  const lengthOf = ({ logs }) => Object.values(logs)[0].state.length;
  // The state ends with the tape, which grows with each slice of steps.
  expect(lengthOf(await readCheckpoint(checkpoint))).toBeGreaterThan(lengthOf(before));
});
