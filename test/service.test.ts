// The library inside a host process. No test here times anything: the long jobs would run for hours, so
// whatever ends while they run has not waited for them. `npm run bench` measures the delays.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';

import { describe, expect, it } from 'vitest';

import { AbortError, createField, simulate } from '../lib/index.js';
import { GENERAL_KAPPA, failureOf, fene, gradient, shear, steps } from './support.js';

const BUILT = new URL('../dist/index.js', import.meta.url).href;
const SMALL = { model: fene(10), flow: shear(2), time: 1 };
const COUETTE = { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5 };
const ENDLESS = { ...SMALL, time: 1e4, method: { type: 'brownian', paths: 1e6, dt: 1e-4 } };
const numbersOf = ({ time, series, final }) => ({ time, series, final });

describe('reproducibility', () => {
  const cases = [
    SMALL,
    { ...SMALL, time: 'steady' },
    { ...SMALL, time: 'steady', flow: { type: 'planar', rate: 1 } },
    { ...SMALL, time: 'periodic', flow: { type: 'oscillatory', strain: 1, omega: 5 } },
    { ...SMALL, model: { type: 'fene-p', b: 10 } },
    { ...SMALL, flow: COUETTE, probes: [0.3] },
    { ...SMALL, flow: COUETTE, tolerance: 0.2, method: { type: 'brownian' } },
    { ...SMALL, time: 'steady', flow: gradient(GENERAL_KAPPA), method: { type: 'spectral', degree: 60 } },
    {
      model: fene(10),
      flow: steps([shear(2), 1], [shear(-1), 0.3]),
      tolerance: 0.03,
      method: { type: 'brownian' },
    },
    { ...SMALL, time: 'steady', tolerance: 0.03, method: { type: 'brownian' } },
    { ...SMALL, method: { type: 'brownian', paths: 300001, dt: 0.01, scheme: 'euler-maruyama' }, samples: 5 },
  ];

  it.each(cases)('case %# gives the same bits on 1 and 2 threads, and from its own `case`', async (input) => {
    const first = await simulate(input, { threads: 1 });
    const second = await simulate(input, { threads: 2 });
    expect([first.info.threads, second.info.threads]).toEqual([1, 2]);
    expect(numbersOf(second)).toEqual(numbersOf(first));
    expect(second.error).toEqual(first.error);
    expect(numbersOf(await simulate(JSON.parse(JSON.stringify(first.case))))).toEqual(numbersOf(first));
  });

  it.each([
    { type: 'spectral', degree: 12 },
    { type: 'brownian', paths: 500 },
  ])('so does a field by %j', async (method) => {
    const kappa = Float64Array.from({ length: 9 * 1000 }, (_, i) => (i % 9 === 1 ? Math.sin(i) : 0));
    const stressOn = async (threads) => {
      const field = createField({ model: fene(10), method, points: 1000 }, { threads });
      await field.advance(kappa, 0.2);
      return field.stress;
    };
    expect(await stressOn(2)).toEqual(await stressOn(1));
  });
});

describe('progress and cancellation', () => {
  it('reports a fraction that rises to 1', async () => {
    const fractions = [];
    await simulate(SMALL, { onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions.length).toBeGreaterThan(3);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
  });

  it('rejects with what a progress listener throws during a native call', async () => {
    const onProgress = ({ fraction }) => {
      if (fraction > 0) throw new RangeError('enough');
    };
    expect(await failureOf(simulate({ ...ENDLESS, time: 10 }, { onProgress }))).toBeInstanceOf(RangeError);
  });

  it('rejects a run whose signal has already aborted', async () => {
    const error = await failureOf(simulate(SMALL, { signal: AbortSignal.abort('why') }));
    expect(error).toBeInstanceOf(AbortError);
    expect(error).toMatchObject({ name: 'AbortError', cause: 'why' });
  });

  it('serves files and short jobs beside a dozen long ones', async () => {
    const controller = new AbortController();
    const jobs = Array.from({ length: 12 }, () =>
      failureOf(simulate(ENDLESS, { signal: controller.signal })),
    );
    await sleep(100);
    expect(await readFile(new URL(import.meta.url), 'utf8')).toMatch(/dozen/);
    expect((await simulate(SMALL)).converged).toBe(true);
    controller.abort();
    for (const error of await Promise.all(jobs)) expect(error).toBeInstanceOf(AbortError);
  });

  it('cancels a field whose step is still queued', async () => {
    const controller = new AbortController();
    const long = { ...ENDLESS, method: { type: 'brownian', paths: 1000, dt: 1e-6 } };
    const jobs = Array.from({ length: 40 }, () => failureOf(simulate(long, { signal: controller.signal })));
    const field = createField({ model: { type: 'hookean' }, points: 1 });
    const step = failureOf(field.advance(new Float64Array(9), 1));
    field.dispose();
    expect(await step).toBeInstanceOf(AbortError);
    controller.abort();
    await Promise.all(jobs);
  });

  it('runs more jobs at once than it has runners', async () => {
    const results = await Promise.all(
      Array.from({ length: 200 }, () => simulate({ ...SMALL, time: 'steady' })),
    );
    expect(new Set(results.map(({ final }) => final.N1)).size).toBe(1);
  });
});

describe('other processes and threads', () => {
  const inProcess = (code) =>
    promisify(execFile)(process.execPath, [
      '--input-type=module',
      '-e',
      `import { simulate } from '${BUILT}';${code}`,
    ]);
  const inWorker = (input) =>
    new Worker(
      `import('${BUILT}').then(({ simulate }) => simulate(${JSON.stringify(input)}))
         .then(({ final }) => require('node:worker_threads').parentPort.postMessage(final));`,
      { eval: true },
    );

  // Node does not exit until the native job has ended.
  it.each([
    ENDLESS,
    {
      ...SMALL,
      time: 1e6,
      flow: { type: 'oscillatory', strain: 1, omega: 9 },
      method: { type: 'spectral', degree: 40 },
    },
    { ...SMALL, time: 'steady', method: { type: 'spectral', degree: 150 } },
    { ...SMALL, flow: { ...COUETTE, steps: 1e8 } },
  ])('an abort ends the native work of case %#', async (input) => {
    const { stdout, stderr } = await inProcess(
      `await simulate(${JSON.stringify(input)}, { signal: AbortSignal.timeout(200) }).catch((e) => console.log(e.name));`,
    );
    expect([stdout, stderr]).toEqual(['AbortError\n', '']);
  });

  it('lets the process exit under a running job', async () => {
    const code = `simulate(${JSON.stringify(ENDLESS)}); setTimeout(() => { console.log('bye'); process.exit(0); }, 200);`;
    expect((await inProcess(code)).stdout).toBe('bye\n');
  });

  it('works in worker threads, and survives their termination', async () => {
    const doomed = [inWorker(ENDLESS), inWorker(ENDLESS)];
    const [final] = await once(inWorker(SMALL), 'message');
    await Promise.all(doomed.map((worker) => worker.terminate()));
    expect(final).toEqual((await simulate(SMALL)).final);
  });

  it('loads no plotting or parsing library on import', async () => {
    const { stdout } = await inProcess(`
      const { Session } = await import('node:inspector');
      const session = new Session();
      session.connect();
      session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
      session.post('Debugger.enable');`);
    expect(stdout).toMatch(/node_modules\/bindings/);
    expect(stdout).not.toMatch(/node_modules\/(vega|yaml|commander)/);
  });
});
