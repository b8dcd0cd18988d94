// Many small cases: in a sweep, and through the example's HTTP service.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { promisify } from 'node:util';

import { createService } from '../examples/service/server.js';
import { report } from './report.js';
import { median, pathOf } from './timing.js';

const CASES = 10_000;
const BASE = { model: { type: 'fene', b: 10 }, flow: { type: 'shear', rate: 1 }, time: 'steady' };
const ROUNDS = 3;
const LOAD = { clients: 32, seconds: 8 };

/**
 * In a process of its own, so that its memory is its own.
 * @param {number} threads
 * @returns {{ seconds: number, megabytes: number[] }} The memory is read after each tenth.
 */
function sweepAlone(threads) {
  const program = `
    import { sweep } from ${JSON.stringify(pathOf('../dist/index.js'))};
    const [start, megabytes] = [performance.now(), []];
    for await (const { index, error } of sweep(${JSON.stringify(BASE)}, { 'flow.rate': 'log:0.1:10:${CASES}' }, { threads: ${threads} })) {
      if (error) throw new Error(error.message);
      if ((index + 1) % ${CASES / 10} === 0) megabytes.push(process.memoryUsage.rss() / 2 ** 20);
    }
    console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, megabytes }));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', program]).toString());
}

function sweeps() {
  const rounds = Array.from({ length: ROUNDS }, () => ({ one: sweepAlone(1), two: sweepAlone(2) }));
  const perSecond = (/** @type {'one' | 'two'} */ threads) =>
    (CASES / median(rounds.map((round) => round[threads].seconds))).toFixed(0);
  report(
    `${CASES} steady FENE cases: two threads against one`,
    `${perSecond('two')} against ${perSecond('one')} a second`,
    median(rounds.map(({ one, two }) => one.seconds / two.seconds)),
    { least: 1.7 },
  );
  const after = (/** @type {number} */ tenths) =>
    median(rounds.map(({ two }) => two.megabytes[tenths - 1] ?? NaN));
  report(
    '  memory at the end, over that after 3000',
    `${after(10).toFixed(0)} against ${after(3).toFixed(0)} MB`,
    after(10) / after(3),
    { most: 1.2 },
  );
}

/** The clients are in another process, and each sends its next case as soon as it has an answer. */
async function service() {
  const server = createService().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  const clients = `
    const [base, end] = [${JSON.stringify(BASE)}, Date.now() + ${1000 * LOAD.seconds}];
    const cases = [base, { ...base, time: 2 }, base, { ...base, time: 1, tolerance: 0.05, method: { type: 'brownian' } }];
    let answered = 0;
    await Promise.all(Array.from({ length: ${LOAD.clients} }, async (_, turn) => {
      while (Date.now() < end) {
        const response = await fetch('http://127.0.0.1:${port}/simulate', {
          method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(cases[turn++ % cases.length]) });
        if (!response.ok) throw new Error(await response.text());
        await response.arrayBuffer();
        answered++;
      }
    }));
    console.log(answered);`;
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--input-type=module',
    '-e',
    clients,
  ]).finally(() => server.close());
  delay.disable();
  report(
    `the service under ${LOAD.clients} clients: event-loop delay`,
    `99th percentile, ms; ${(Number(stdout) / LOAD.seconds).toFixed(0)} answers a second`,
    delay.percentile(99) / 1e6,
    { most: 20 },
  );
}

export async function throughput() {
  sweeps();
  await service();
}
