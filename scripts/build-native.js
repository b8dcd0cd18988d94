// Builds the addon with node-gyp, unless a binary of the present sources is already there.
//   node scripts/build-native.js             any binary that this machine runs will do; else its best level
//   node scripts/build-native.js --best      this machine's best level
//   node scripts/build-native.js --package   the levels that the tarball carries
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join, relative } from 'node:path';

import { BINARY_FOLDER, usableLevels } from '../lib/native/platform.js';
import { ROOT, headerFolders, nativeFiles } from './native-inputs.js';

const require = createRequire(import.meta.url);

const hash = createHash('sha256');
for (const file of ['binding.gyp', ...nativeFiles()])
  hash.update(file).update(readFileSync(join(ROOT, file)));
const SOURCE_HASH = hash.digest('hex');

/** @param {string} level */
const filesOf = (level) => {
  const folder = join(ROOT, ...BINARY_FOLDER, level);
  return { folder, binary: join(folder, 'rheokin.node'), stamp: join(folder, 'sources.sha256') };
};

/** @param {string} level */
function isCurrent(level) {
  const { binary, stamp } = filesOf(level);
  return existsSync(binary) && existsSync(stamp) && readFileSync(stamp, 'utf8') === SOURCE_HASH;
}

/**
 * A binary from another machine may need a newer C library, or an OpenMP runtime that is not here.
 * @param {string} level
 */
function loads(level) {
  return spawnSync(process.execPath, ['-e', 'require(process.argv[1])', filesOf(level).binary]).status === 0;
}

/** @param {string} level */
function build(level) {
  const [eigen, xsimd] = headerFolders().map((folder) =>
    // Make cannot quote a path with spaces, so those inside the package are given from its build folder.
    folder.startsWith(ROOT) ? relative(join(ROOT, 'build'), folder) : folder,
  );
  const nodePrefix = dirname(dirname(process.execPath));
  const hasNodeHeaders = existsSync(join(nodePrefix, 'include/node/node_api.h'));
  console.error(`rheokin: compiling the ${level} addon, which takes a few minutes`);
  const gyp = spawnSync(
    process.execPath,
    [
      require.resolve('node-gyp/bin/node-gyp.js'),
      'configure',
      'build',
      `--jobs=${String(Math.min(availableParallelism(), 8))}`,
      `--simd=${level}`,
      `--eigen=${String(eigen)}`,
      `--xsimd=${String(xsimd)}`,
      ...(hasNodeHeaders ? [`--nodedir=${nodePrefix}`] : []),
    ],
    { cwd: ROOT, encoding: 'utf8', maxBuffer: 1 << 28 },
  );
  if (gyp.status !== 0) throw new Error(`node-gyp failed.\n${gyp.stdout}\n${gyp.stderr}`);

  const { folder, binary, stamp } = filesOf(level);
  mkdirSync(folder, { recursive: true });
  // Renamed into place, since a running process may have the old file mapped.
  copyFileSync(join(ROOT, 'build/Release/rheokin.node'), `${binary}.new`);
  renameSync(`${binary}.new`, binary);
  writeFileSync(stamp, SOURCE_HASH);
}

/** @param {string | undefined} mode */
function main(mode) {
  const usable = usableLevels();
  const everyLevel = process.arch === 'x64' ? ['baseline', 'x86-64-v3', 'x86-64-v4'] : ['baseline'];
  // The library loads the best binary that it finds, so none may be left over from older sources.
  for (const level of everyLevel.filter((name) => !isCurrent(name))) {
    rmSync(filesOf(level).folder, { recursive: true, force: true });
  }
  if (mode === '--package') {
    for (const level of everyLevel.filter((name) => !isCurrent(name))) build(level);
    return;
  }
  const acceptable = mode === '--best' ? usable.slice(0, 1) : usable;
  if (!acceptable.some((level) => isCurrent(level) && loads(level))) build(usable[0] ?? 'baseline');
}

try {
  main(process.argv[2]);
} catch (error) {
  console.error(`rheokin: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
