// What both native builds are made from. binding.gyp and CMakeLists.txt each ask this script:
//   node scripts/native-inputs.js kernels | addon | headers
import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

const UNPACKED = join(ROOT, 'build-headers');
const PACKAGES = ['libeigen3-dev', 'libxsimd-dev'];

/**
 * Every file of the addon, from the package root.
 * @returns {string[]}
 */
export function nativeFiles() {
  return readdirSync(join(ROOT, 'native'), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.[ch]pp$/.test(name) && !name.startsWith('test/'))
    .map((name) => `native/${name}`)
    .sort();
}

/**
 * @param {string[]} prefixes
 * @returns {string[] | undefined} The include folders of Eigen and xsimd, if both are there.
 */
function findHeaders(prefixes) {
  const eigen = prefixes.find((prefix) => existsSync(join(prefix, 'include/eigen3/Eigen/Core')));
  const xsimd = prefixes.find((prefix) => existsSync(join(prefix, 'include/xsimd/xsimd.hpp')));
  return eigen && xsimd ? [join(eigen, 'include/eigen3'), join(xsimd, 'include')] : undefined;
}

/** Unpacks the distribution's two packages beside the build, with private lists so that no root is needed. */
function unpackDebianHeaders() {
  const apt = join(UNPACKED, 'apt');
  for (const folder of ['lists/partial', 'cache/archives/partial']) {
    mkdirSync(join(apt, folder), { recursive: true });
  }
  const folders = ['-o', `Dir::State::Lists=${apt}/lists`, '-o', `Dir::Cache=${apt}/cache`];
  const run = (/** @type {string} */ command, /** @type {string[]} */ ...args) =>
    execFileSync(command, args, { cwd: apt, stdio: 'pipe' });
  run('apt-get', ...folders, 'update');
  run('apt-get', ...folders, 'download', ...PACKAGES);
  for (const file of readdirSync(apt).filter((name) => name.endsWith('.deb'))) {
    run('dpkg', '-x', file, UNPACKED);
  }
  rmSync(apt, { recursive: true });
}

/** @returns {string} */
function installCommand() {
  if (process.platform === 'darwin') return 'brew install eigen xsimd libomp';
  const release = existsSync('/etc/os-release') ? readFileSync('/etc/os-release', 'utf8') : '';
  if (/fedora|rhel/i.test(release)) return 'sudo dnf install eigen3-devel xsimd-devel';
  if (/alpine/i.test(release)) return 'sudo apk add eigen-dev xsimd-dev';
  if (/\barch\b/i.test(release)) return 'sudo pacman -S eigen xsimd';
  if (/debian|ubuntu/i.test(release)) return `sudo apt-get install ${PACKAGES.join(' ')}`;
  return 'conda install -c conda-forge eigen xsimd';
}

/**
 * The include folders of Eigen and xsimd. RHEOKIN_PREFIX replaces the usual places to look.
 * @returns {string[]}
 */
export function headerFolders() {
  const { RHEOKIN_PREFIX: chosen, CONDA_PREFIX: conda } = process.env;
  const system = chosen ? [chosen] : ['/usr', '/usr/local', '/opt/homebrew', ...(conda ? [conda] : [])];
  const unpacked = [join(UNPACKED, 'usr')];
  let found = findHeaders(system) ?? findHeaders(unpacked);
  let reason = '';
  if (!found && existsSync('/etc/debian_version')) {
    try {
      unpackDebianHeaders();
      found = findHeaders(unpacked);
    } catch (error) {
      reason = `\nDownloading them failed: ${error instanceof Error ? error.message : String(error)}`;
    }
  }
  if (found) return found;
  throw new Error(
    `The Eigen and xsimd headers are missing. Install them with\n  ${installCommand()}${reason}`,
  );
}

/**
 * Writes a file for each folder that includes all of its sources. Eigen is then parsed and instantiated once a
 * folder, which saves a third of the time of a build.
 * @param {string[]} sources
 */
function writeUnits(sources) {
  mkdirSync(join(ROOT, 'build/units'), { recursive: true });
  return [...new Set(sources.map(dirname))].map((folder) => {
    const unit = `build/units/${basename(folder)}.cpp`;
    const own = sources.filter((name) => dirname(name) === folder);
    const text = own.map((name) => `#include "../../${name}"\n`).join('');
    const path = join(ROOT, unit);
    // An unchanged unit keeps its date, and so its object file.
    if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
    return unit;
  });
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const sources = nativeFiles().filter((name) => name.endsWith('.cpp'));
  const isAddon = (/** @type {string} */ name) => name.startsWith('native/addon/');
  const wanted = process.argv[2];
  const list =
    wanted === 'headers'
      ? headerFolders()
      : writeUnits(sources.filter((name) => isAddon(name) === (wanted === 'addon')));
  console.log(list.join('\n'));
}
