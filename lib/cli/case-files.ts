// The files that a case names. The case is not yet validated.
import { stat } from 'node:fs/promises';
import { dirname, isAbsolute, sep } from 'node:path';

import { keysOf } from './plane-case.js';

type Part = 'flow' | 'method';

function fileOf(input: unknown, part: Part): string | undefined {
  const { file } = keysOf(keysOf(input)[part]);
  return typeof file === 'string' && file !== '' ? file : undefined;
}

/** Those that no output may replace, by what they are. */
export function sourcesOf(input: unknown, casePath: string): Record<string, string | undefined> {
  return {
    'case file': casePath,
    'mesh file': fileOf(input, 'flow'),
    'reduced model': fileOf(input, 'method'),
  };
}

/** Standard input and other pipes have no folder of their own. */
async function folderOf(casePath: string): Promise<string> {
  if (casePath === '-' || casePath === '/dev/stdin') return '.';
  return (await stat(casePath)).isFile() ? dirname(casePath) : '.';
}

/** Turns each `file` that is relative to the case file into a path from the working folder. */
export async function locateFiles(input: unknown, casePath: string): Promise<unknown> {
  let located = input;
  for (const part of ['flow', 'method'] as const) {
    const file = fileOf(input, part);
    if (file === undefined || isAbsolute(file)) continue;
    const folder = await folderOf(casePath);
    // Not normalised: `..` after a symbolic link does not lead back.
    if (folder !== '.')
      located = {
        ...keysOf(located),
        [part]: { ...keysOf(keysOf(input)[part]), file: `${folder}${sep}${file}` },
      };
  }
  return located;
}
