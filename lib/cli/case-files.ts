// The files that a case or a fit names. It is not yet validated.
import { stat } from 'node:fs/promises';
import { dirname, isAbsolute, sep } from 'node:path';

import { namedFiles, withNamedFiles } from '../case/files.js';
import type { Sources } from './outputs.js';

/** Those that no output may replace. */
export function sourcesOf(input: unknown, casePath: string): Sources {
  return [{ role: 'case file', file: casePath }, ...namedFiles(input)];
}

/** Standard input and other pipes have no folder of their own. */
async function folderOf(casePath: string): Promise<string> {
  if (casePath === '-' || casePath === '/dev/stdin') return '.';
  return (await stat(casePath)).isFile() ? dirname(casePath) : '.';
}

/** Turns each file that is relative to the case file into a path from the working folder. */
export async function locateFiles(input: unknown, casePath: string): Promise<unknown> {
  const folder = await folderOf(casePath);
  // Not normalised: `..` after a symbolic link does not lead back.
  return withNamedFiles(input, ({ file }) =>
    folder === '.' || isAbsolute(file) ? file : `${folder}${sep}${file}`,
  );
}
