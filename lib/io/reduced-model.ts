// The file of a trained model: a line that names the kind, a line of JSON, the little-endian doubles of each
// level, and the SHA-256 of all that.
import { createHash } from 'node:crypto';
import { readFileSync, statSync, type BigIntStats } from 'node:fs';

import { z } from 'zod';

import { InputError, messageOf } from '../errors.js';
import { sum } from '../numeric.js';
import { parsedOrNothing } from './exact-json.js';
import { writeAtomically } from './write-file.js';

export const REDUCED_MODEL_FORMAT = 1;
const FIRST_LINE = 'rheokin reduced model\n';
const DIGEST_BYTES = 32;
const MOST_BYTES = 2 ** 29;

const count = z.number().int().positive();
const header = z.object({
  method: z.enum(['pod', 'reduced-basis']),
  /** As the training gave it, and the numbers that make it that material. */
  model: z.record(z.string(), z.unknown()),
  material: z.record(z.string(), z.number()),
  tolerance: z.number().positive(),
  /** What the harmonics that it was reduced from may miss. */
  baseError: z.number().nonnegative(),
  /** The longest step of `reduced-basis`. */
  dt: z.number().positive().optional(),
  levels: z.array(z.object({ modes: count, limits: z.array(z.number().positive()), doubles: count })).min(1),
});

export interface Level {
  modes: number;
  /** Those of native/trained/residual_watch.hpp. */
  limits: number[];
  numbers: Float64Array;
}

/** The first level meets the tolerance, and the others measure its error. */
export type ReducedModel = Omit<z.output<typeof header>, 'levels'> & { levels: Level[] };

function digestOf(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}

export async function writeReducedModel(path: string, { levels, ...rest }: ReducedModel): Promise<void> {
  const described = levels.map(({ numbers, ...level }) => ({ ...level, doubles: numbers.length }));
  const text = `${FIRST_LINE}${JSON.stringify({ format: REDUCED_MODEL_FORMAT, ...rest, levels: described })}\n`;
  const body = Buffer.concat([
    Buffer.from(text),
    ...levels.map(({ numbers }) => new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength)),
  ]);
  await writeAtomically(path, Buffer.concat([body, digestOf(body)]));
}

/** A run makes many engines of one file. An output is renamed into place, so a new one has a new identity. */
let latest: { identity: string; model: ReducedModel } | undefined;

function identityOf({ dev, ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return [dev, ino, size, mtimeNs, ctimeNs].join();
}

/** It is read at once, since `createField` does not wait. */
export function readReducedModel(path: string, field: string): ReducedModel {
  const refuse = (problem: string): never => {
    throw new InputError(field, `${path} ${problem}`);
  };
  let identity = '';
  let bytes: Buffer | undefined;
  try {
    const stats = statSync(path, { bigint: true });
    identity = identityOf(stats);
    if (identity === latest?.identity) return latest.model;
    if (stats.isFile() && stats.size <= MOST_BYTES) bytes = readFileSync(path);
  } catch (error) {
    refuse(`cannot be read (${messageOf(error)})`);
  }
  latest = { identity, model: decode(bytes, refuse) };
  return latest.model;
}

function decode(bytes: Buffer | undefined, refuse: (problem: string) => never): ReducedModel {
  if (!bytes || !FIRST_LINE.startsWith(bytes.toString('latin1', 0, FIRST_LINE.length)))
    return refuse('is not a reduced model. `rheokin train` writes one');
  const start = bytes.indexOf('\n', FIRST_LINE.length) + 1;
  if (start === 0) refuse('is cut short, within its header');
  const written = parsedOrNothing(bytes.toString('utf8', FIRST_LINE.length, start));
  const format = z.object({ format: count }).safeParse(written).data?.format;
  if (format !== undefined && format > REDUCED_MODEL_FORMAT)
    refuse(
      `has format ${format}, which needs a later release. This one reads format ${REDUCED_MODEL_FORMAT}`,
    );
  const { levels, ...rest } =
    header.safeParse(written).data ?? refuse('is damaged: its header cannot be read');
  const end = start + Float64Array.BYTES_PER_ELEMENT * sum(levels.map(({ doubles }) => doubles));
  if (bytes.length < end + DIGEST_BYTES)
    refuse(`is cut short: it has ${bytes.length} bytes of ${end + DIGEST_BYTES}`);
  if (!digestOf(bytes.subarray(0, end)).equals(bytes.subarray(end)))
    refuse('is damaged: its checksum does not match');
  const all = new Float64Array(new Uint8Array(bytes.subarray(start, end)).buffer);
  let next = 0;
  return {
    ...rest,
    levels: levels.map(({ doubles, ...level }) => ({
      ...level,
      numbers: all.subarray(next, (next += doubles)),
    })),
  };
}
