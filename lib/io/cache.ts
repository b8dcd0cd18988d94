// Numbers that take long to compute, kept on disk. Whatever goes wrong here only costs that time again.
import { createHash } from 'node:crypto';
import { mkdir, readFile, readdir, rm, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

import { writeAtomically } from './write-file.js';

const EXTENSION = '.rheokin-cache';
const MOST_FILES = 64;
const DIGEST_BYTES = 32;

/** None if caching is turned off. */
function cacheFolder(): string | undefined {
  const { RHEOKIN_CACHE: own, XDG_CACHE_HOME: shared } = process.env;
  if (own !== undefined) return own === '' ? undefined : own;
  return join(shared?.length ? shared : join(homedir(), '.cache'), 'rheokin');
}

/** A file is this, and then the doubles. It covers the name, so a file that was renamed does not pass. */
function digestOf(name: string, bytes: Uint8Array): Buffer {
  return createHash('sha256').update(name).update(bytes).digest();
}

export async function readCached(name: string): Promise<Float64Array | undefined> {
  try {
    const folder = cacheFolder();
    if (folder === undefined) return undefined;
    const file = await readFile(join(folder, name + EXTENSION));
    const bytes = new Uint8Array(file.subarray(DIGEST_BYTES));
    return digestOf(name, bytes).equals(file.subarray(0, DIGEST_BYTES))
      ? new Float64Array(bytes.buffer)
      : undefined;
  } catch {
    return undefined;
  }
}

async function removeOldest(folder: string): Promise<void> {
  const paths = (await readdir(folder))
    .filter((name) => name.endsWith(EXTENSION))
    .map((name) => join(folder, name));
  const files = await Promise.all(paths.map(async (path) => ({ path, time: (await stat(path)).mtimeMs })));
  for (const { path } of files.sort((a, b) => b.time - a.time).slice(MOST_FILES))
    await rm(path, { force: true });
}

export async function writeCached(name: string, values: Float64Array): Promise<void> {
  try {
    const folder = cacheFolder();
    if (folder === undefined) return;
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    await mkdir(folder, { recursive: true });
    await writeAtomically(join(folder, name + EXTENSION), Buffer.concat([digestOf(name, bytes), bytes]));
    await removeOldest(folder);
  } catch {
    // A read-only home is common in services.
  }
}
