// npm run bench [-- NAME ...], with the names of `suites` below.
// Needs a C++ compiler, a Python with SciPy (PYTHON names it) and LAMMPS (LAMMPS names it).
// Run it with nothing else running.
import { readFile } from 'node:fs/promises';
import { cpus } from 'node:os';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';

import { createField, simulate } from '../dist/index.js';
import { bingham } from './bingham.js';
import { chains } from './chains.js';
import { dumbbells } from './dumbbells.js';
import { limits, startUp } from './limits.js';
import { multilevel } from './multilevel.js';
import { plane, planeThreads, runAlone } from './plane.js';
import { ranks } from './ranks.js';
import { against, report } from './report.js';
import { reading } from './reading.js';
import { reduction } from './reduction.js';
import { rods } from './rods.js';
import { melts } from './melts.js';
import { structured } from './structured.js';
import { throughput } from './throughput.js';
import { compare, scalarBaseline, timeOurs, timePython } from './timing.js';

/** @typedef {import('../dist/index.js').Case} Case */

/**
 * @param {number} paths
 * @param {number} steps
 * @returns {Case}
 */
const brownianCase = (paths, steps) => ({
  model: { type: 'fene', b: 50 },
  flow: { type: 'shear', rate: 5 },
  time: steps * 0.01,
  samples: 2,
  method: { type: 'brownian', paths, dt: 0.01 },
});

/** @param {Case} input */
const peakMegabytes = (input) => runAlone(input).megabytes;

async function brownian() {
  const steps = 500;
  const ours =
    (/** @type {number} */ paths, threads = 1) =>
    () =>
      timeOurs(
        async () => (await simulate(brownianCase(paths, steps), { threads })).final['stress.xy'] ?? NaN,
      );
  const scalar = scalarBaseline();

  const paths = 20_000;
  const speed = await compare(() => scalar(50, 5, 0.01, steps, paths), ours(paths), 0.1);
  report('predictor-corrector against scalar C++', against(speed, 1e9 / (paths * steps), 'ns'), speed.ratio, {
    least: 25,
  });
  const threads = await compare(ours(10 * paths), ours(10 * paths, 2), 0);
  report('the same on 2 threads against 1', against(threads, 1e3, 'ms'), threads.ratio, { least: 1.8 });
  const growth = await compare(ours(10 * paths), ours(paths), 0.1);
  report('cost of ten times the paths', against(growth, 1e3, 'ms'), growth.ratio, { most: 11 });
  const [short, long] = [peakMegabytes(brownianCase(paths, 100)), peakMegabytes(brownianCase(paths, 10_000))];
  report(
    'memory of a hundred times the steps',
    against({ baseline: short, ours: long }, 1, 'MB'),
    long / short,
    { most: 1.05 },
  );
}

async function spectral() {
  /** @type {[b: number, rate: number, time: number | 'steady', lowestDegreeForSixDigits: number][]} */
  const cases = [
    [10, 5, 'steady', 20],
    [50, 10, 'steady', 36],
    [100, 20, 'steady', 56],
    [10, 2, 5, 16],
    [50, 10, 5, 36],
  ];
  let product = 1;
  for (const [b, rate, time, degree] of cases) {
    /** @type {Case} */
    const input = { model: { type: 'fene', b }, flow: { type: 'shear', rate }, time };
    const ours = () =>
      timeOurs(async () => (await simulate(input, { threads: 1 })).final['stress.xx'] ?? NaN);
    const times = await compare(
      () => timePython('spectral_scipy.py', 'solve', b, rate, time, degree),
      ours,
      2e-6,
    );
    report(`  b ${b}, shear ${rate}, time ${time}`, against(times, 1e3, 'ms'), times.ratio);
    product *= times.ratio;
  }
  report('five spectral solves against SciPy', 'geometric mean', product ** (1 / cases.length), {
    least: 15,
  });
}

async function field() {
  const [points, steps, dt] = [4096, 20, 0.005];
  const kappa = new Float64Array(9 * points);
  for (let point = 0; point < points; point++) {
    const entry = (/** @type {number} */ offset) => Math.sin(point + offset) / 2;
    kappa.set([entry(1), entry(2), 0, entry(3), -entry(1)], 9 * point);
  }
  // Unlike the baseline's, this time includes building the field.
  const ours = (/** @type {{ scheme?: 'bdf2', dt?: number }} */ stepping) => () =>
    timeOurs(async () => {
      const method = /** @type {const} */ ({ type: 'spectral', degree: 16, planar: true, ...stepping });
      const material = createField({ model: { type: 'fene', b: 10 }, method, points }, { threads: 1 });
      for (let step = 0; step < steps; step++) await material.advance(kappa, dt);
      material.dispose();
      return material.stress[0] ?? NaN;
    });
  // The baseline's first step is of first order, which costs it a few per cent.
  const baseline = () => timePython('spectral_scipy.py', 'field', points, steps, dt);
  const perPointStep = 1e6 / (points * steps);
  const byDefault = await compare(baseline, ours({}), 0.05);
  report('field.advance per point against SciPy', against(byDefault, perPointStep, 'µs'), byDefault.ratio, {
    least: 8,
  });
  const alike = await compare(baseline, ours({ scheme: 'bdf2', dt }), 0.05);
  report("  by the baseline's own scheme, bdf2", against(alike, perPointStep, 'µs'), alike.ratio);
}

async function service() {
  const controller = new AbortController();
  /** @type {Case} */
  const factorising = {
    model: { type: 'fene', b: 50 },
    flow: { type: 'shear', rate: 5 },
    time: 5,
    method: { type: 'spectral', degree: 90 },
  };
  const inputs = Array.from({ length: 12 }, (_, job) =>
    job % 3 === 0 ? factorising : brownianCase(1e6, 1e6),
  );
  const jobs = inputs.map((input) => simulate(input, { signal: controller.signal }).catch(() => undefined));
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(2000);
  const millisecondsFor = async (/** @type {() => Promise<unknown>} */ work) => {
    const start = performance.now();
    await work();
    return performance.now() - start;
  };
  report('beside 12 long jobs: event-loop delay', '99th percentile, ms', delay.percentile(99) / 1e6);
  report('  reading a file', 'ms', await millisecondsFor(() => readFile(new URL(import.meta.url))));
  controller.abort();
  report('  until all have rejected after an abort', 'ms', await millisecondsFor(() => Promise.all(jobs)), {
    most: 200,
  });
  const used = process.cpuUsage();
  await sleep(1000);
  const { user, system } = process.cpuUsage(used);
  report('  processor time that they use after it', 'ms', (user + system) / 1000);
}

const suites = {
  brownian,
  spectral,
  field,
  limits,
  startUp,
  planeThreads,
  dumbbells,
  plane,
  chains,
  multilevel,
  rods,
  melts,
  bingham,
  structured,
  reduction,
  reading,
  service,
  throughput,
  ranks,
};
const wanted = process.argv.slice(2);
const { info } = await simulate(brownianCase(2, 1));
console.log(`${cpus()[0]?.model ?? 'unknown processor'}, ${info.simd}, Node ${process.versions.node}\n`);
for (const [name, suite] of Object.entries(suites)) {
  if (wanted.length === 0 || wanted.includes(name)) await suite();
}
