// Keeps a case that someone else wrote from reading files outside one folder.
import { realpath } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';

import { namedFiles, withNamedFiles, type NamedFile } from '../../case/files.js';
import { unexpected } from '../../case/validate.js';

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** One message serves a file that is missing and one that is outside, so that it tells nothing of what is outside. */
async function locate({ keys, file }: NamedFile, folder: string | undefined): Promise<string> {
  const field = keys.join('.');
  if (folder === undefined)
    throw unexpected(field, 'none, since this worker was given no folder of files', file);
  const path = resolve(folder, file);
  const real = isWithin(folder, path) ? await realpath(path).catch(() => undefined) : undefined;
  if (real === undefined || !isWithin(folder, real))
    throw unexpected(field, "a file in the worker's folder", file);
  return real;
}

/**
 * The case with each of its files as a real path within the folder.
 * @param folder A real path. With none, the case may name no file.
 */
export async function confined(input: unknown, folder: string | undefined): Promise<unknown> {
  const paths = new Map<string, string>();
  for (const named of namedFiles(input)) paths.set(named.file, await locate(named, folder));
  return withNamedFiles(input, ({ file }) => paths.get(file) ?? '');
}
