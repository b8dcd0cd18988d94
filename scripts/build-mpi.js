// Builds the optional MPI addon with cmake-js, against the MPI that CMake finds first.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

import { ROOT } from './native-inputs.js';

/** @returns {string | undefined} What went wrong. */
function build() {
  let cmakeJs;
  try {
    cmakeJs = createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js');
  } catch {
    return 'it needs the package cmake-js. Run `npm install cmake-js`';
  }
  // CMake would remember the MPI of an earlier build.
  rmSync(join(ROOT, 'build-mpi'), { recursive: true, force: true });
  const args = [cmakeJs, 'build', '--out', 'build-mpi', '--CDRHEOKIN_MPI=ON'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
  if (status === 0) return undefined;
  return `it needs CMake and an MPI with its headers, such as Debian's libopenmpi-dev.\n${stdout}\n${stderr}`;
}

const problem = build();
console.error(`rheokin: ${problem ? `the MPI addon was not built: ${problem}` : 'built the MPI addon'}`);
if (problem) process.exitCode = 1;
