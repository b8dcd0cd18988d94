import { createReadStream } from 'node:fs';
import { addAbortSignal } from 'node:stream';

import { AbortError, InputError, messageOf } from '../errors.js';
import { LIMITS } from '../limits.js';
import { decodeText } from './decode-text.js';
import { parseYaml } from './parse-yaml.js';

async function readBounded(source: AsyncIterable<Buffer>, name: string): Promise<Buffer> {
  const chunks = [];
  let length = 0;
  for await (const chunk of source) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > LIMITS.caseFileBytes) {
      throw new InputError(
        name,
        `expected a case file of at most ${LIMITS.caseFileBytes / 2 ** 20} MiB, got more`,
      );
    }
  }
  return Buffer.concat(chunks);
}

/** Reads a YAML or JSON file, or standard input for `-`. What it holds is not yet validated. */
export async function readCase(path: string, signal: AbortSignal): Promise<unknown> {
  const name = path === '-' ? 'standard input' : path;
  let bytes;
  try {
    bytes = await readBounded(
      addAbortSignal(signal, path === '-' ? process.stdin : createReadStream(path)),
      name,
    );
  } catch (error) {
    if (signal.aborted) throw new AbortError();
    throw error instanceof InputError
      ? error
      : new InputError(name, `it cannot be read (${messageOf(error)})`);
  }
  const content = parseYaml(decodeText(bytes, name), name);
  if (content === null) throw new InputError(name, 'expected a case, got an empty file');
  return content;
}
