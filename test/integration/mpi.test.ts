// Runs under Open MPI's mpirun, on this machine alone.
import { execFile } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize } from 'node:v8';

import { describe, expect, it, vi } from 'vitest';

import { readCheckpoint } from '../../lib/checkpoint/file.js';
import { simulate } from '../../lib/index.js';
import {
  CONFIGURATION_FIELDS,
  INDEPENDENT_PATHS,
  INTERACTING_PATHS,
  numbersOf,
} from '../checkpoint-support.js';
import { BIN, commandInFolder } from '../cli-support.js';
import { brownian, expectWithin, fene, shear } from '../support.js';

const { folder, read, rheokin } = commandInFolder();
const LIBRARY = JSON.stringify(fileURLToPath(new URL('../../dist/index.js', import.meta.url)));
const LOCAL = ['--oversubscribe', '--mca', 'btl', 'self,vader', '--mca', 'oob_tcp_if_include', 'lo'];
const AS_ROOT = process.getuid?.() === 0 ? ['--allow-run-as-root'] : [];
const ENDLESS = {
  model: fene(50),
  flow: shear(1),
  time: 1e4,
  method: brownian({ paths: 100_000, dt: 0.001 }),
};

function mpirun(ranks, args, input = '', onSpawn = undefined) {
  return new Promise((resolve) => {
    const child = execFile(
      'mpirun',
      [...AS_ROOT, ...LOCAL, '-np', String(ranks), process.execPath, ...args],
      { cwd: folder, maxBuffer: 2 ** 28, timeout: 150_000 },
      (error, stdout, stderr) =>
        resolve({ code: error?.killed ? 'hung' : (error?.code ?? 0), stdout, stderr }),
    );
    child.stdin.on('error', () => undefined).end(input);
    onSpawn?.(child);
  });
}

function script(ranks, body) {
  const head = `import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'; import { serialize } from 'node:v8';
    import { simulate, sweep } from ${LIBRARY}; const rank = Number(process.env.OMPI_COMM_WORLD_RANK);`;
  return mpirun(ranks, ['--input-type=module', '-e', `${head} ${body}`]);
}

function expectEqualToRounding(result, alone) {
  expect(result.case).toEqual(alone.case);
  for (const part of ['series', 'final', 'error', 'standardError']) {
    for (const [key, expected] of Object.entries(alone[part] ?? {})) {
      if (typeof expected === 'string') {
        expect(result[part][key]).toBe(expected);
        continue;
      }
      const [values, wanted] = [result[part][key], expected].map((one) => (one.length ? [...one] : [one]));
      const scale = Math.max(1, ...wanted.map(Math.abs));
      wanted.forEach((value, i) => expectWithin(values[i], value, 1e-11 * scale, `${part}.${key}`));
    }
  }
  alone.distribution?.density.forEach((value, i) =>
    expectWithin(result.distribution.density[i], value, 1e-12),
  );
}

describe.each([2, 3])('%i ranks', (ranks) => {
  it('give the result of one process, for every kind of sample', async () => {
    const few = { ...ENDLESS, time: 1, method: brownian({ paths: 40, dt: 0.1 }) };
    const cases = { ...INDEPENDENT_PATHS, ...CONFIGURATION_FIELDS, ...INTERACTING_PATHS, 'a few paths': few };
    const { code, stderr } = await script(
      ranks,
      `const results = {};
      for (const [name, input] of Object.entries(${JSON.stringify(cases)}))
        results[name] = await simulate(input, { mpi: true, threads: 1 });
      writeFileSync('results' + rank, serialize(results));`,
    );
    expect([code, stderr]).toEqual([0, '']);
    const [first, last] = [0, ranks - 1].map((rank) =>
      deserialize(readFileSync(join(folder, `results${rank}`))),
    );
    for (const [name, input] of Object.entries(cases)) {
      const alone = await simulate(input);
      expectEqualToRounding(first[name], alone);
      expect(numbersOf(last[name]), name).toEqual(numbersOf(first[name]));
      expect(first[name].info.ranks).toBe(ranks);
      expect(/Every rank computed/.test(first[name].warnings.join()), name).toBe(name in INTERACTING_PATHS);
      if (name in CONFIGURATION_FIELDS) expect(first[name].final).toEqual(alone.final);
    }
  });

  it('share a sweep, whose rows come once and in order', async () => {
    const base = JSON.stringify({ model: fene(10), flow: shear(1), time: 'steady' });
    const args = (out) => [
      'sweep',
      '-',
      '--vary',
      'model.b=10,-1',
      '--vary',
      'flow.rate=log:0.1:10:20',
      '--out',
      out,
    ];
    const [shared, alone] = [
      await mpirun(ranks, [BIN, ...args(`${ranks}.csv`)], base),
      await rheokin(args('1.csv'), base),
    ];
    expect([shared.code, shared.stdout]).toEqual([2, alone.stdout]);
    expect(read(`${ranks}.csv`)).toBe(read('1.csv'));
  });
});

it('has every rank of a sweep compute, and can leave it early', async () => {
  const { code, stdout } = await script(
    2,
    `const quick = ${JSON.stringify({ ...ENDLESS, time: 0.01 })};
    const threads = new Set();
    for await (const { result } of sweep(Array(8).fill(quick), { mpi: true, threads: 1 + rank })) threads.add(result.info.threads);
    for await (const row of sweep([quick, ...Array(8).fill(${JSON.stringify(ENDLESS)})], { mpi: true })) break;
    await simulate(quick, { mpi: true });
    if (rank === 0) console.log([...threads].sort().join());`,
  );
  expect([code, stdout]).toEqual([0, '1,2\n']);
});

it('prints and writes a run once, and passes on its exit code', async () => {
  const input = { ...ENDLESS, time: 0.1 };
  const { code, stdout } = await mpirun(
    2,
    [BIN, 'run', '-', '--json', '--out', 'run.csv'],
    JSON.stringify(input),
  );
  expect(code).toBe(0);
  expectEqualToRounding(JSON.parse(stdout), await simulate(input));
  expect(existsSync(join(folder, 'run.csv'))).toBe(true);
  const refused = await mpirun(2, [BIN, 'run', '-', '--set', 'model.b=-1'], JSON.stringify(input));
  expect([refused.code, refused.stderr.match(/rheokin: model\.b/g)?.length]).toEqual([2, 1]);
});

describe('a rank that fails ends the job with its message', () => {
  const run = (options) => `await simulate(${JSON.stringify(ENDLESS)}, { mpi: true, ...${options} })`;

  it.each([
    [
      'in the middle of a run',
      run(`{ onProgress({ fraction }) { if (rank === 1 && fraction > 0) throw new Error('no luck'); } }`),
      /no luck/,
    ],
    ['on its options', run('{ threads: rank === 1 ? -1 : 1 }'), /threads: expected/],
    ['before the call', `if (rank === 1) throw new Error('no luck'); ${run('{}')}`, /no luck/],
    [
      'by never making the call',
      `await sweep([], { mpi: true }).next(); if (rank === 0) ${run('{}')}`,
      /Rank 1 failed: it ended/,
    ],
    [
      'by having another case',
      `await simulate({ ...${JSON.stringify(ENDLESS)}, time: 1e3 + rank }, { mpi: true })`,
      /the same case/,
    ],
    [
      'by having another file under the same path',
      `process.chdir(mkdtempSync('rank'));
      writeFileSync('history.csv', 'time,shearRate\\n0,1\\n1,' + rank + '\\n');
      await simulate({ model: { type: 'hookean' }, flow: { type: 'history', file: 'history.csv' } }, { mpi: true })`,
      /the same contents in the case's files/,
    ],
    [
      'in the last save, after another was asked to stop',
      `const folder = mkdtempSync('rank');
      const stop = new AbortController();
      const onProgress = ({ fraction }) => {
        if (rank === 1) rmSync(folder, { recursive: true, force: true });
        else if (fraction > 0) stop.abort();
      };
      ${run(`{ checkpoint: folder + '/job', onProgress, signal: stop.signal }`)}.catch((error) => {
        if (rank === 0) throw error;
      })`,
      /Rank 1 failed: The run was stopped, and .* could not be saved/,
    ],
    [
      'by being killed',
      run(`{ onProgress({ fraction }) { if (rank === 1 && fraction > 0) process.kill(process.pid, 9); } }`),
      /rank 1 .* signal 9/,
    ],
  ])('%s', async (_, body, pattern) => {
    const { code, stderr } = await script(2, body);
    expect(stderr).toMatch(pattern);
    expect([0, 'hung']).not.toContain(code);
  });

  it('and the command line names it', async () => {
    writeFileSync(join(folder, 'bad.rank1'), 'not what it seems');
    const { code, stderr } = await mpirun(
      2,
      [BIN, 'run', '-', '--checkpoint', 'bad'],
      JSON.stringify(ENDLESS),
    );
    expect([code, stderr]).toEqual([2, expect.stringMatching(/bad\.rank1 is not a checkpoint.*on rank 1/)]);
  });
});

it('resumes a job that was ended, from a checkpoint for each rank', async () => {
  const input = JSON.stringify({ ...ENDLESS, time: 10, samples: 5 });
  const args = [BIN, 'run', '-', '--json', '--checkpoint', 'job', '--checkpoint-every', '0.05'];
  const paths = ['job', 'job.rank1'].map((name) => join(folder, name));
  await mpirun(2, args, input, async (child) => {
    await vi.waitUntil(() => paths.every(existsSync), { timeout: 120_000, interval: 5 });
    child.kill('SIGTERM');
  });
  for (const path of paths) expect((await readCheckpoint(path)).parts).toEqual({});
  const [resumed, whole] = [await mpirun(2, args, input), await mpirun(2, args.slice(0, 4), input)];
  expect(numbersOf(JSON.parse(resumed.stdout))).toEqual(numbersOf(JSON.parse(whole.stdout)));
});
