// The file of a checkpoint: a line that names the kind, a line of JSON with the format and the sizes, the contents as
// JSON, the little-endian bytes of each array in them, and the SHA-256 of all that.
import { createHash } from 'node:crypto';
import { open, type FileHandle } from 'node:fs/promises';

import { z } from 'zod';

import { InputError, messageOf } from '../errors.js';
import {
  CHUNK_BYTES,
  bytesOf,
  fromExactJson,
  parsedOrNothing,
  toExactJson,
  type NumberArray,
} from '../io/exact-json.js';
import { writeAtomically } from '../io/write-file.js';
import { sum } from '../numeric.js';

const CHECKPOINT_FORMAT = 1;
/** The version of what the kernels keep (native/core/archive.hpp). */
export const STATE_LAYOUT = 1;

const FIRST_LINE = 'rheokin checkpoint\n';
const MOST_HEAD_BYTES = 1024;
const DIGEST_BYTES = 32;

const size = z.number().int().nonnegative();
const sizes = z.object({ textBytes: size, arrayBytes: size });
const numbers = z.instanceof(Float64Array);
const contents = z.object({
  /** As it was given, but with the checksum of each file in place of its path. */
  case: z.unknown(),
  simd: z.string(),
  stateLayout: z.number(),
  rank: size,
  ranks: size,
  /** Parts of the run that are finished, by name. */
  parts: z.record(z.string(), z.unknown()),
  /** Of each native object: its finished calls, and if more may follow, its state and the call that it paused in. */
  logs: z.record(
    z.string(),
    z.object({
      calls: z.array(z.object({ request: z.string(), answer: z.unknown() })),
      state: numbers.optional(),
      pausedRequest: z.string().optional(),
    }),
  ),
});

export type Contents = z.output<typeof contents>;
export type StoredLog = Contents['logs'][string];

/** Joins small pieces, and ends with the checksum. */
function* sealed(pieces: Iterable<Uint8Array>): Generator<Uint8Array> {
  const hash = createHash('sha256');
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  for (const piece of pieces) {
    hash.update(piece);
    held.push(piece);
    heldBytes += piece.length;
    if (heldBytes < CHUNK_BYTES) continue;
    yield held.length === 1 ? piece : Buffer.concat(held);
    [held, heldBytes] = [[], 0];
  }
  yield Buffer.concat([...held, hash.digest()]);
}

export async function writeCheckpoint(path: string, stored: Contents): Promise<void> {
  const arrays: NumberArray[] = [];
  const text = Buffer.from(toExactJson(stored, (array) => `${arrays.push(array) - 1}:${array.length}`));
  const arrayBytes = sum(arrays.map(({ byteLength }) => byteLength));
  const head = JSON.stringify({ format: CHECKPOINT_FORMAT, textBytes: text.length, arrayBytes });
  function* pieces(): Generator<Uint8Array> {
    yield Buffer.from(`${FIRST_LINE}${head}\n`);
    yield text;
    for (const array of arrays) yield* bytesOf(array);
  }
  await writeAtomically(path, sealed(pieces()));
}

function chunksOf(file: FileHandle, start: number, end: number): AsyncIterable<Buffer> | Buffer[] {
  if (end === start) return [];
  return file.createReadStream({ start, end: end - 1, highWaterMark: CHUNK_BYTES, autoClose: false });
}

async function bytesAt(file: FileHandle, start: number, count: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(count), 0, count, start);
  return buffer.subarray(0, bytesRead);
}

async function fill(arrays: readonly NumberArray[], chunks: AsyncIterable<Buffer> | Buffer[]): Promise<void> {
  const targets = arrays.flatMap((array) => [...bytesOf(array)]).reverse();
  for await (let chunk of chunks) {
    for (let target; chunk.length > 0 && (target = targets.pop());) {
      const copied = chunk.copy(target);
      chunk = chunk.subarray(copied);
      if (copied < target.length) targets.push(target.subarray(copied));
    }
  }
}

async function decode(file: FileHandle, refuse: (problem: string) => never): Promise<Contents> {
  const head = await bytesAt(file, 0, MOST_HEAD_BYTES);
  if (!FIRST_LINE.startsWith(head.toString('latin1', 0, FIRST_LINE.length))) refuse('is not a checkpoint');
  const textStart = head.indexOf('\n', FIRST_LINE.length) + 1;
  const written = parsedOrNothing(head.toString('utf8', FIRST_LINE.length, textStart));
  const format = z.object({ format: size }).safeParse(written).data?.format ?? 0;
  if (format > CHECKPOINT_FORMAT)
    refuse(`has format ${format}, which needs a later release. This one reads format ${CHECKPOINT_FORMAT}`);
  const { textBytes, arrayBytes } =
    sizes.safeParse(written).data ?? refuse('is damaged: its header cannot be read');
  const end = textStart + textBytes + arrayBytes;
  const { size: fileBytes } = await file.stat();
  if (fileBytes !== end + DIGEST_BYTES)
    refuse(`is damaged: it has ${fileBytes} bytes of ${end + DIGEST_BYTES}`);

  const hash = createHash('sha256');
  for await (const chunk of chunksOf(file, 0, end)) hash.update(chunk);
  if (!hash.digest().equals(await bytesAt(file, end, DIGEST_BYTES)))
    refuse('is damaged: its checksum does not match');

  const arrays: NumberArray[] = [];
  let unclaimedBytes = arrayBytes;
  const stored = fromExactJson((await bytesAt(file, textStart, textBytes)).toString(), (kind, text) => {
    const [index = 0, length = 0] = text.split(':').map(Number);
    unclaimedBytes -= length * kind.BYTES_PER_ELEMENT;
    if (!(unclaimedBytes >= 0)) refuse('is damaged: its arrays do not fit in it');
    return (arrays[index] = new kind(length));
  });
  await fill(arrays, chunksOf(file, textStart + textBytes, end));
  return contents.safeParse(stored).data ?? refuse('is damaged: its contents cannot be read');
}

export function refusal(path: string, problem: string): InputError {
  return new InputError('checkpoint', `${path} ${problem}. It was left as it is`);
}

/** Nothing, if there is no such file or it is empty, as a new temporary file is. */
export async function readCheckpoint(path: string): Promise<Contents | undefined> {
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    if ((await file.stat()).size === 0) return undefined;
    return await decode(file, (problem) => {
      throw refusal(path, problem);
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (error instanceof Error && 'code' in error && error.code === 'ENOENT') return undefined;
    throw refusal(path, `cannot be read (${messageOf(error)})`);
  } finally {
    await file?.close();
  }
}
