import { randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import { access, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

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

/** Writes under a temporary name and renames, so that the path never holds half a file. */
export async function writeAtomically(
  path: string,
  contents: string | Uint8Array | AsyncIterable<string>,
): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.rheokin-${randomUUID()}.tmp`);
  try {
    await writeFile(temporary, contents);
    await rename(temporary, target);
  } finally {
    await rm(temporary, { force: true });
  }
}
