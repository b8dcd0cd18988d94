// --out, for a command whose every file is a function of one value.
import { extname } from 'node:path';

import { unexpected } from '../case/validate.js';
import { checkWritable, writeAtomically } from '../io/write-file.js';
import { writeEach } from './case-command.js';
import { checkOverwrites, type Sources } from './outputs.js';

export type Formats<Value> = ReadonlyMap<string, (value: Value) => string | Promise<string>>;

/** Checks the paths before any work is spent on them. What it returns writes them all, and gives the first failure. */
export async function planDocuments<Value>(
  paths: readonly string[] = [],
  formats: Formats<Value>,
  sources: Sources,
  otherEndings: readonly string[] = [],
): Promise<(value: Value) => Promise<Error | undefined>> {
  const files = await Promise.all(
    paths.map(async (path) => {
      const extension = extname(path).toLowerCase();
      const format = formats.get(extension);
      const endings = [...formats.keys(), ...otherEndings];
      const known = endings.join(endings.length === 2 ? ' or ' : ', ');
      if (!format) throw unexpected('--out', `a file ending in ${known}`, path);
      await checkWritable(path);
      return { path, extension, format };
    }),
  );
  await checkOverwrites(files, undefined, sources);
  return (value) => writeEach(files, async ({ path, format }) => writeAtomically(path, await format(value)));
}
