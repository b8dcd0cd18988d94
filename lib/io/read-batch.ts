// Cases in JSON Lines. A line that is no case stands as its error, so that the others still run.
import { createReadStream } from 'node:fs';

import { InputError, messageOf } from '../errors.js';
import { LIMITS } from '../limits.js';
import { linesOf } from './lines.js';

export interface BatchLine {
  input: unknown;
  id?: unknown;
}

function parsed(text: string, field: string): BatchLine {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    return { input: new InputError(field, `expected a case in JSON (${messageOf(error).slice(0, 200)})`) };
  }
  if (typeof value !== 'object' || value === null || !('id' in value)) return { input: value };
  const { id, ...input } = value;
  const isPlain = typeof id === 'string' || typeof id === 'number';
  return isPlain ? { input, id } : { input: new InputError(field, 'expected a text or a number as its id') };
}

/** @param path Or `-` for standard input. */
export async function* readBatch(path: string): AsyncGenerator<BatchLine> {
  const name = path === '-' ? 'standard input' : path;
  let number = 0;
  try {
    for await (const { bytes } of linesOf(
      path === '-' ? process.stdin : createReadStream(path),
      LIMITS.caseFileBytes,
    )) {
      const field = `line ${++number}`;
      if (number === 1 && bytes?.includes(0)) throw new Error('JSON Lines must be UTF-8');
      // Trimming takes a byte-order mark and a carriage return too.
      const text = bytes?.toString().trim();
      if (text === undefined)
        yield {
          input: new InputError(field, `expected at most ${LIMITS.caseFileBytes / 2 ** 20} MiB, got more`),
        };
      else if (text !== '') yield parsed(text, field);
    }
  } catch (error) {
    throw new InputError(name, `it cannot be read (${messageOf(error)})`);
  }
}
