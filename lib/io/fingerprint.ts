// Short names that change with a value, or with the files that a case names.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';

import { namedFiles, withNamedFiles } from '../case/files.js';
import { unexpected } from '../case/validate.js';
import { bytesOf, toExactJson } from './exact-json.js';

const CHECKSUM = 'a file with the SHA-256 ';

export function fingerprintOf(value: unknown): string {
  const hash = createHash('sha256');
  const text = toExactJson(value, (array) => {
    for (const bytes of bytesOf(array)) hash.update(bytes);
    return String(array.length);
  });
  return hash.update(text).digest('base64url').slice(0, 22);
}

/** The case with the checksum of each file in place of its path, so that a file may move, but not change. */
export async function withChecksums(input: unknown): Promise<unknown> {
  const checksums = new Map<string, string>();
  for (const { file, keys } of namedFiles(input)) {
    // The run itself says what is wrong with a file that cannot be read.
    const kind = await stat(file).catch(() => undefined);
    if (kind?.isFIFO() || kind?.isCharacterDevice())
      throw unexpected(keys.join('.'), 'a file that can be read twice, with a checkpoint or MPI', file);
    const hash = createHash('sha256');
    await pipeline(createReadStream(file), hash).catch(() => undefined);
    checksums.set(file, CHECKSUM + hash.digest('hex').slice(0, 32));
  }
  return withNamedFiles(input, ({ file }) => checksums.get(file) ?? file);
}
