import { createHash } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { stat } from 'node:fs/promises';

import { filePath, flag, record } from '../../case/fields.js';
import { namedFiles } from '../../case/files.js';
import type { Case } from '../case-schema.js';
import { snapshotOf } from '../../case/snapshot.js';
import { describeValue, validate } from '../../case/validate.js';
import { InputError } from '../../errors.js';
import type { Journal } from '../../io/journal.js';
import { addon } from '../../native/addon.js';
import type { SweepRow } from '../../sweep-row.js';
import { fieldOptionsShape, readFieldOptions, type FieldOptions } from '../options.js';
import { queueSchema, type QueueOptions } from '../queue/options.js';
import { gridOf, type Vary } from './grid.js';
import { inOrder } from './in-order.js';
import { localRunner, outcomeOfFailure, type Entry } from './rows.js';

export interface SweepOptions extends FieldOptions {
  /** A JSON Lines file that takes each row as it ends. Cases that it already has are not run again. */
  journal?: string | undefined;
  /** Hands the cases to the workers of this queue. */
  queue?: QueueOptions | undefined;
  /** Divides the cases among the ranks of an MPI job. All must make the call, and rank 0 gets the rows. */
  mpi?: boolean | undefined;
}

const optionsSchema = record({
  ...fieldOptionsShape,
  journal: filePath.optional(),
  queue: queueSchema.optional(),
  mpi: flag.optional(),
});
/** So many rows for each case in progress may wait behind a slow one. */
const ROWS_AHEAD = 8;

/** The order of an object's keys does not make another case. */
function sortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** It changes with the case, and with any file that the case names. */
async function keyOf({ input, id }: Entry): Promise<string> {
  const files = await Promise.all(
    namedFiles(input).map(({ file }) =>
      stat(file).then(
        ({ size, mtimeMs }) => [size, mtimeMs],
        () => null,
      ),
    ),
  );
  let text;
  try {
    text = JSON.stringify([input instanceof Error ? input.message : input, id, files], sortedKeys);
  } catch {
    // It is no valid case, and its row will say so.
    text = describeValue(input);
  }
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/**
 * The rows of entries whose cases are not yet validated.
 * @param onSkipped Is told of each case whose row the journal already has.
 */
export async function* sweepEntries(
  entries: Iterable<Entry> | AsyncIterable<Entry>,
  options: SweepOptions,
  onSkipped?: () => void,
): AsyncGenerator<SweepRow, void> {
  const { queue, mpi, journal: path } = validate(optionsSchema, options, 'options');
  if (queue && options.threads !== undefined)
    throw new InputError('threads', "it has no effect with a queue. Give it to the queue's workers");
  if (queue && mpi) throw new InputError('queue', 'it cannot be used under MPI, whose ranks run the cases');
  const { threads, signal } = readFieldOptions({ threads: options.threads, signal: options.signal });
  const local = localRunner(threads, addon().threadBudget);
  const runner = mpi
    ? await (await import('./rank-runner.js')).rankRunner(local, signal)
    : queue
      ? await (await import('../queue/client.js')).queueRunner(queue)
      : local;
  if (!runner) return;
  let failure: { error: unknown } | undefined;
  let journal: Journal | undefined;

  const rowOf = async (entry: Entry, index: number, stop: AbortSignal): Promise<SweepRow> => {
    if (index === 0) setMaxListeners(0, stop);
    const { input, ...label } = entry;
    const key = (journal ?? queue) ? await keyOf(entry) : '';
    const done = await journal?.take(key, index);
    if (done) {
      onSkipped?.();
      return { index, ...label, ...done };
    }
    const name = `${key}-${index}`;
    const outcome =
      input instanceof InputError ? outcomeOfFailure(input) : await runner.run(input, name, stop);
    const row = { index, ...label, ...outcome };
    if (outcome.error?.name !== 'WorkerError') await journal?.add(key, row);
    await runner.release?.(name);
    return row;
  };
  try {
    if (path !== undefined) journal = await (await import('../../io/journal.js')).Journal.open(path);
    const window = { running: runner.capacity, ahead: ROWS_AHEAD * runner.capacity };
    yield* inOrder(entries, rowOf, window, runner.signal ?? signal);
    await journal?.sort();
  } catch (error) {
    failure = { error };
    throw error;
  } finally {
    await Promise.all([journal?.close(), runner.close?.(failure)]);
  }
}

async function* entriesOf(cases: Iterable<unknown> | AsyncIterable<unknown>): AsyncGenerator<Entry> {
  for await (const input of cases) yield { input: snapshotOf(input), values: {} };
}

function isIterable(value: unknown): value is Iterable<unknown> | AsyncIterable<unknown> {
  return (
    typeof value === 'object' && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value)
  );
}

/**
 * Runs many cases side by side, and yields a row for each, in order. A case that fails gives a row with an `error`.
 * It keeps only a few cases ahead of its reader, and leaving the loop cancels those.
 *
 * @example
 * const base = { model: { type: 'fene', b: 50 }, flow: { type: 'shear', rate: 1 }, time: 'steady' };
 * for await (const { values, result } of sweep(base, { 'flow.rate': 'log:0.01:100:41' }))
 *   console.log(values['flow.rate'], result?.final['viscosity']);
 *
 * @throws {InputError} if `vary`, an option or the journal is at fault.
 * @throws {AbortError} if `options.signal` aborts.
 */
export function sweep(base: Case, vary: Vary, options?: SweepOptions): AsyncGenerator<SweepRow, void>;
export function sweep(
  cases: Iterable<Case> | AsyncIterable<Case>,
  options?: SweepOptions,
): AsyncGenerator<SweepRow, void>;
export function sweep(
  first: unknown,
  second?: unknown,
  options: SweepOptions = {},
): AsyncGenerator<SweepRow, void> {
  return isIterable(first)
    ? sweepEntries(entriesOf(first), snapshotOf(second ?? {}))
    : sweepEntries(gridOf(snapshotOf(first), snapshotOf(second)).entries, snapshotOf(options));
}
