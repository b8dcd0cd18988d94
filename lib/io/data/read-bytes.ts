import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';

import { messageOf } from '../../errors.js';
import { DataFault } from './fault.js';
import { DATA_LIMITS, inMebibytes } from './limits.js';

function checkSize(bytes: number): void {
  if (bytes <= DATA_LIMITS.fileBytes) return;
  const most = inMebibytes(DATA_LIMITS.fileBytes);
  throw new DataFault(`expected a data file of at most ${most}, got more. Split it, or keep fewer rows`);
}

/** The bytes of a file, or of a pipe, whose size shows only as they arrive. */
export async function readBytes(path: string, signal?: AbortSignal): Promise<Buffer> {
  try {
    const status = await stat(path);
    if (status.isDirectory()) throw new DataFault('expected a data file, got a folder');
    checkSize(status.size);
    const chunks: Buffer[] = [];
    let length = 0;
    const highWaterMark = status.isFile() ? 2 ** 20 : undefined;
    const stream: AsyncIterable<Buffer> = createReadStream(path, { signal, highWaterMark });
    for await (const chunk of stream) {
      chunks.push(chunk);
      length += chunk.length;
      checkSize(length);
    }
    if (length === 0) throw new DataFault('expected a table of numbers, got an empty file');
    return Buffer.concat(chunks);
  } catch (error) {
    throw error instanceof DataFault ? error : new DataFault(`it cannot be read (${messageOf(error)})`);
  }
}
