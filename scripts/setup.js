// Brings a checkout up to date: packages, the addon and the compiled library. Each step is skipped when it
// has nothing to do. This script needs no package itself, so it works on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

import { ROOT } from './native-inputs.js';

/**
 * Runs a step with its output on standard error, and stops here if it fails.
 * @param {string} command
 * @param {string[]} args
 */
function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2] });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * @param {string} product
 * @param {string[]} sources
 */
function isOutOfDate(product, sources) {
  const changedAt = (/** @type {string} */ path) => statSync(join(ROOT, path)).mtimeMs;
  return !existsSync(join(ROOT, product)) || sources.some((source) => changedAt(source) > changedAt(product));
}

const COMPILER = 'node_modules/typescript/bin/tsc';
if (
  !existsSync(join(ROOT, COMPILER)) ||
  isOutOfDate('node_modules/.package-lock.json', ['package-lock.json'])
) {
  run('npm', 'ci', '--include=dev', '--ignore-scripts');
}

run(process.execPath, 'scripts/build-native.js', '--best');

// The MPI addon is optional, so a failure here stops nothing.
const hasMpi = spawnSync('mpicxx', ['--version']).status === 0;
if (hasMpi && isOutOfDate('build-mpi/rheokin_mpi.node', ['mpi/addon.cpp', 'mpi/CMakeLists.txt']))
  spawnSync(process.execPath, ['scripts/build-mpi.js'], { cwd: ROOT, stdio: ['ignore', 2, 2] });

const library = readdirSync(join(ROOT, 'lib'), { recursive: true, encoding: 'utf8' }).map(
  (name) => `lib/${name}`,
);
if (isOutOfDate('dist/cli.js', ['tsconfig.json', 'rolldown.config.js', 'lib', ...library])) {
  rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  run(process.execPath, COMPILER, '--noEmitOnError');
  run(process.execPath, 'node_modules/rolldown/bin/cli.mjs', '-c');
}
