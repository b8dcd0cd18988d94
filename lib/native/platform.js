// Which builds of the addon this machine can run, and where they are kept.
// This is JavaScript because the install script needs it before anything has been compiled.
import { closeSync, openSync, readSync } from 'node:fs';

const V3_FLAGS = ['avx', 'avx2', 'bmi1', 'bmi2', 'f16c', 'fma', 'movbe'];
const V4_FLAGS = [...V3_FLAGS, 'avx512f', 'avx512bw', 'avx512cd', 'avx512dq', 'avx512vl'];

/** Instruction-set levels, best first, with the processor flags that each needs. */
const LEVELS = [
  { name: 'x86-64-v4', flags: V4_FLAGS },
  { name: 'x86-64-v3', flags: V3_FLAGS },
  { name: 'baseline', flags: [] },
];

/** The folder, from the package root, that holds a subfolder for each level. */
export const BINARY_FOLDER = ['prebuilds', `${process.platform}-${process.arch}`];

/** @returns {string[]} The first processor's flags, or none where the system does not list them. */
function processorFlags() {
  if (process.platform !== 'linux' || process.arch !== 'x64') return [];
  try {
    const buffer = Buffer.alloc(8192);
    const file = openSync('/proc/cpuinfo', 'r');
    const length = readSync(file, buffer);
    closeSync(file);
    return /^flags\s*:(.*)$/m.exec(buffer.toString('latin1', 0, length))?.[1]?.split(' ') ?? [];
  } catch {
    return [];
  }
}

/**
 * The levels that this processor runs, best first. RHEOKIN_SIMD narrows them to one.
 * @returns {string[]}
 */
export function usableLevels() {
  const flags = processorFlags();
  const usable = LEVELS.filter((level) => level.flags.every((flag) => flags.includes(flag))).map(
    (level) => level.name,
  );
  const wanted = process.env['RHEOKIN_SIMD'];
  if (wanted === undefined || wanted === '') return usable;
  if (usable.includes(wanted)) return [wanted];
  throw new Error(`RHEOKIN_SIMD is ${wanted}, but this processor runs only ${usable.join(', ')}`);
}
