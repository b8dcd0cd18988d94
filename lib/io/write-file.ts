import { createHash, randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import { access, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

import { InputError, messageOf } from '../errors.js';

/** Refuses a path that could not be written, so that no run is spent on it. */
export async function checkWritable(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile())
    throw new InputError(path, 'expected a file to write, got a folder or a device');
  try {
    // The trailing dot fails if the parent is itself a file.
    await access(`${dirname(path)}/.`, constants.W_OK);
  } catch (error) {
    throw new InputError(path, `its folder cannot be written to (${messageOf(error)})`);
  }
}

/** Where a path leads, and how the names of its temporary files begin. */
async function placeOf(path: string): Promise<{ target: string; stem: string }> {
  const target = await realpath(path).catch(() => path);
  return {
    target,
    stem: `.rheokin-${createHash('sha256').update(basename(target)).digest('hex').slice(0, 16)}-`,
  };
}

/** Writes under a temporary name and renames, so that the path never holds half a file, even after a power cut. */
export async function writeAtomically(
  path: string,
  contents: string | Uint8Array | AsyncIterable<string> | Iterable<Uint8Array>,
): Promise<void> {
  const { target, stem } = await placeOf(path);
  const temporary = join(dirname(target), `${stem}${randomUUID()}.tmp`);
  try {
    await writeFile(temporary, contents, { flush: true });
    await rename(temporary, target);
  } finally {
    await rm(temporary, { force: true });
  }
}

/** Those of this path, which a process leaves if it is killed while it writes. */
export async function removeUnfinishedWrites(path: string): Promise<void> {
  const { target, stem } = await placeOf(path);
  for (const name of await readdir(dirname(target)).catch(() => [])) {
    if (name.startsWith(stem) && name.endsWith('.tmp'))
      await rm(join(dirname(target), name), { force: true });
  }
}
