// How the two sides of a comparison are timed.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

import Benchmark from 'benchmark';

/** @typedef {{ seconds: number, value: number }} Timing `value` shows that both sides did the same work. */

const ROUNDS = 5;
export const pathOf = (/** @type {string} */ name) => fileURLToPath(new URL(name, import.meta.url));

/** @param {string} name */
export function scratchPath(name) {
  mkdirSync(pathOf('../build-bench'), { recursive: true });
  return pathOf(`../build-bench/${name}`);
}

/** @param {number[]} values */
export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

/**
 * @param {() => Promise<number>} work Resolves to the value to check.
 * @returns {Promise<Timing>} Its median time.
 */
export function timeOurs(work) {
  return new Promise((resolve, reject) => {
    let value = NaN;
    const benchmark = new Benchmark({
      defer: true,
      minSamples: 3,
      maxTime: 0.3,
      fn(/** @type {Benchmark.Deferred} */ deferred) {
        work().then((result) => {
          value = result;
          deferred.resolve();
        }, reject);
      },
      onComplete: () => resolve({ seconds: median(benchmark.stats.sample), value }),
    });
    benchmark.run();
  });
}

/**
 * @param {string} program
 * @param {(string | number)[]} args
 * @returns {Timing} As the program itself measured it, so without its start-up.
 */
function runBaseline(program, args) {
  // OpenBLAS gets one thread, and its own choice of kernels.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_'));
  const env = { ...Object.fromEntries(inherited), OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  return JSON.parse(execFileSync(program, args.map(String), { env, encoding: 'utf8' }));
}

/**
 * @param {string} script In the folder of baselines.
 * @param {(string | number)[]} args
 */
export function timePython(script, ...args) {
  return runBaseline(process.env['PYTHON'] ?? 'python3', [pathOf(`baselines/${script}`), ...args]);
}

/**
 * Compiles a C++ baseline for this processor, and returns the function that times it.
 * @param {string[]} more Further arguments of the compiler.
 */
export function scalarBaseline(name = 'brownian_scalar', more = []) {
  const program = scratchPath(name);
  const flags = ['-std=c++20', '-O3', '-march=native', '-o', program];
  execFileSync(process.env['CXX'] ?? 'c++', [...flags, pathOf(`baselines/${name}.cpp`), ...more]);
  return (/** @type {number[]} */ ...args) => runBaseline(program, args);
}

/**
 * Times both sides in turn, several times, so that a busy spell of the machine hits both.
 * @param {() => Timing | Promise<Timing>} baseline
 * @param {() => Timing | Promise<Timing>} ours
 * @param {number} agreement The relative difference allowed between their values.
 */
export async function compare(baseline, ours, agreement) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [theirs, mine] = [await baseline(), await ours()];
    if (!(Math.abs(mine.value / theirs.value - 1) <= agreement)) {
      throw new Error(`The two sides disagree: ${mine.value} against ${theirs.value}`);
    }
    rounds.push({ baseline: theirs.seconds, ours: mine.seconds });
  }
  return mediansOf(rounds);
}

/** @param {{ baseline: number, ours: number }[]} rounds */
export function mediansOf(rounds) {
  return {
    baseline: median(rounds.map((times) => times.baseline)),
    ours: median(rounds.map((times) => times.ours)),
    ratio: median(rounds.map((times) => times.baseline / times.ours)),
  };
}
