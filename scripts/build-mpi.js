// Builds the optional MPI addon with cmake-js, against the MPI that CMake finds first.
import { spawnSync } from 'node:child_process';
import { renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

import { ROOT } from './native-inputs.js';

const WORK = 'build-mpi/work';

/** @returns {string | undefined} What went wrong. */
function build() {
  let cmakeJs;
  try {
    cmakeJs = createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js');
  } catch {
    return 'it needs the package cmake-js. Run `npm install cmake-js`';
  }
  // CMake would remember the MPI of an earlier build.
  rmSync(join(ROOT, WORK), { recursive: true, force: true });
  const args = [cmakeJs, 'build', '--out', WORK, '--CDRHEOKIN_MPI=ON'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
  if (status !== 0)
    return `it needs CMake and an MPI with its headers, such as Debian's libopenmpi-dev.\n${stdout}\n${stderr}`;
  // Renamed into place, since a running job may have the old file mapped.
  renameSync(join(ROOT, WORK, 'rheokin_mpi.node'), join(ROOT, 'build-mpi/rheokin_mpi.node'));
  return undefined;
}

const problem = build();
console.error(`rheokin: ${problem ? `the MPI addon was not built: ${problem}` : 'built the MPI addon'}`);
if (problem) process.exitCode = 1;
