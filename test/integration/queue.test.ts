// Sweeps through a Redis server of the test's own, on loopback, with workers and a server that are killed.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, afterEach, beforeAll, expect, it, vi } from 'vitest';

import { AbortError, simulate, sweep } from '../../lib/index.js';
import { BIN, commandInFolder } from '../cli-support.js';
import { failureOf, fene, shear } from '../support.js';
import { freePort, kill, startRedis } from './redis-support.js';

const { folder, read, rheokin } = commandInFolder();
const PATIENCE = { timeout: 120_000, interval: 20 };
const SAMPLED = {
  model: fene(10),
  flow: shear(1),
  time: 1,
  samples: 3,
  method: { type: 'brownian', paths: 40_000, dt: 0.002 },
};
const numbersOf = ({ time, series, final, error, case: input }) => ({ time, series, final, error, input });
let [port, url, redis] = [];
const children = [];

function start(...args) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd: folder, stdio: 'ignore' });
  children.push(child);
  return child;
}

const startWorker = (name, ...more) =>
  start('worker', '--queue', url, '--queue-name', name, '--threads', '1', '--lease', '2', ...more);

async function inspect(name, look) {
  const connection = new Redis(url, { maxRetriesPerRequest: null });
  try {
    return await look(new Queue(name, { connection }));
  } finally {
    connection.disconnect();
  }
}

const untilBusy = (name) =>
  inspect(name, (queue) =>
    vi.waitFor(async () => expect(await queue.getActiveCount()).toBeGreaterThan(0), PATIENCE),
  );

async function all(rows) {
  const list = [];
  for await (const row of rows) list.push(row);
  return list;
}

beforeAll(async () => {
  port = await freePort();
  url = `redis://127.0.0.1:${port}`;
  redis = await startRedis(port, folder);
});
afterEach(() => Promise.all(children.splice(0).map((child) => kill(child))));
afterAll(() => kill(redis));

it('with a worker killed mid-job and Redis restarted, every case comes back once, to the bit', async () => {
  const vary = { 'method.seed': Array.from({ length: 24 }, (_, i) => i + 1) };
  const first = startWorker('faults');
  const rows = [];
  for await (const row of sweep(SAMPLED, vary, {
    queue: { url, name: 'faults' },
    journal: join(folder, 'faults.jsonl'),
  })) {
    if (rows.push(row) === 2) {
      await untilBusy('faults');
      await kill(first);
      startWorker('faults');
    }
    if (rows.length === 4) {
      await kill(redis);
      await sleep(500);
      redis = await startRedis(port, folder);
    }
  }
  const local = await all(sweep(SAMPLED, vary));
  expect(rows.map(({ result }) => numbersOf(result))).toStrictEqual(
    local.map(({ result }) => numbersOf(result)),
  );
  expect(
    read('faults.jsonl')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line).index),
  ).toEqual([...local.keys()]);
});

it('a sweep that is killed again and again ends with the rows of one that was not', async () => {
  writeFileSync(join(folder, 'sampled.json'), JSON.stringify(SAMPLED));
  const args = (out) => [
    'sweep',
    'sampled.json',
    '--vary',
    'flow.rate=lin:1:4:16',
    '--out',
    out,
    '--threads',
    '1',
  ];
  const doneSoFar = () =>
    existsSync(join(folder, 'killed.csv.jsonl')) ? read('killed.csv.jsonl').split('\n').slice(0, -1) : [];
  const seen = new Set();
  for (const wanted of [1, 4, 9]) {
    const child = start(...args('killed.csv'));
    await vi.waitFor(() => expect(doneSoFar().length).toBeGreaterThanOrEqual(wanted), PATIENCE);
    await kill(child);
    for (const line of doneSoFar()) seen.add(line);
  }
  expect(seen.size).toBeLessThan(16);
  await rheokin(args('killed.csv'));
  await rheokin(args('whole.csv'));
  expect(read('killed.csv')).toBe(read('whole.csv'));
  // A row holds its own seconds, so one that was run again would differ.
  expect(doneSoFar().filter((line) => seen.has(line))).toHaveLength(seen.size);
});

it("a job reads only the worker's folder, and bad ones give error rows", async () => {
  mkdirSync(join(folder, 'shared'));
  for (const name of ['shared/inside.csv', 'outside.csv'])
    writeFileSync(join(folder, name), 'time,shearRate\n0,1\n1,2\n');
  symlinkSync(join(folder, 'outside.csv'), join(folder, 'shared/link.csv'));
  const historyOf = (file) => ({ model: { type: 'hookean' }, flow: { type: 'history', file }, samples: 2 });
  const files = ['inside.csv', '../outside.csv', join(folder, 'outside.csv'), 'link.csv', 'missing.csv'];
  const trained = { ...SAMPLED, method: { type: 'pod', file: '../outside.csv' } };
  startWorker('files', '--files', 'shared');
  const [good, ...bad] = await all(
    sweep([...files.map(historyOf), trained, { ...SAMPLED, time: -1 }], { queue: { url, name: 'files' } }),
  );
  expect(good.result.final).toEqual((await simulate(historyOf(join(folder, 'shared/inside.csv')))).final);
  expect(good.result.case.flow.file).toBe('inside.csv');
  expect(bad.map(({ error }) => error.field)).toEqual([...Array(4).fill('flow.file'), 'method.file', 'time']);

  const worker = startWorker('bare');
  const [{ error }] = await all(sweep([historyOf('outside.csv')], { queue: { url, name: 'bare' } }));
  expect(error.message).toMatch(/given no folder/);
  await inspect('bare', async (queue) => {
    const { id } = await queue.add('case', { model: 'not from a sweep' });
    await vi.waitFor(
      async () => expect((await queue.getJob(id)).returnvalue).toMatch(/InputError.*job format 1/),
      PATIENCE,
    );
  });
  expect(await kill(worker, 'SIGTERM')).toBe(0);
});

it('the command prints the rows of a queue, and leaves nothing in it', async () => {
  startWorker('command');
  const { code, stdout } = await rheokin(
    ['batch', '--queue', url, '--queue-name', 'command'],
    `${JSON.stringify(SAMPLED)}\n`.repeat(2),
  );
  expect([code, stdout.trimEnd().split('\n').length]).toEqual([0, 2]);
  expect(
    await inspect('command', (queue) => queue.getJobCountByTypes('waiting', 'completed', 'failed')),
  ).toBe(0);
});

it('a cancelled sweep withdraws its jobs, and a server that is not there is an error', async () => {
  const controller = new AbortController();
  const failure = failureOf(
    all(sweep([SAMPLED, SAMPLED], { queue: { url, name: 'idle' }, signal: controller.signal })),
  );
  await inspect('idle', (queue) =>
    vi.waitFor(async () => expect(await queue.getWaitingCount()).toBe(2), PATIENCE),
  );
  controller.abort();
  expect(await failure).toBeInstanceOf(AbortError);
  expect(await inspect('idle', (queue) => queue.getWaitingCount())).toBe(0);

  const absent = await failureOf(
    all(sweep([SAMPLED], { queue: { url: `redis://:secret@127.0.0.1:${await freePort()}` } })),
  );
  expect(absent.message).toMatch(/^queue\.url: Redis at 127\.0\.0\.1:\d+ cannot be reached/);
  expect(absent.message).not.toContain('secret');
});
