// rheokin sweep, batch and worker.
import { once } from 'node:events';
import { extname } from 'node:path';

import { z } from 'zod';

import { unexpected, validate } from '../case/validate.js';
import { ConvergenceError, InputError } from '../errors.js';
import { rowToJson } from '../io/journal.js';
import { parseYaml } from '../io/parse-yaml.js';
import { readBatch } from '../io/read-batch.js';
import { readCase } from '../io/read-case.js';
import { summaryOf, sweepCsv, sweepSvg, sweepTable, type Summary } from '../report/sweep.js';
import { queueSchema } from '../run/queue/options.js';
import { work } from '../run/queue/worker.js';
import { gridOf, isRange } from '../run/sweep/grid.js';
import { sweepEntries, type SweepOptions } from '../run/sweep/index.js';
import type { Entry } from '../run/sweep/rows.js';
import type { SweepRow } from '../sweep-row.js';
import { caseOf, tell, threadsOf, withProgress, type CaseFlags } from './case-command.js';
import { locateFiles, sourcesOf } from './case-files.js';
import { planDocuments, type Formats } from './documents.js';
import { checkOverwrites } from './outputs.js';
import { applyOverride } from './overrides.js';
import type { Context } from './ranks.js';

interface QueueFlags {
  queue?: string;
  queueName?: string;
  threads?: string;
}
export type SweepFlags = CaseFlags & QueueFlags & { vary: string[] };
export type BatchFlags = QueueFlags & { out?: string };
export type WorkerFlags = QueueFlags & { files?: string; lease: string };

const JOURNAL = '.jsonl';
const PLOT = '.svg';
const FORMATS: Formats<Summary[]> = new Map<string, (rows: Summary[]) => string | Promise<string>>([
  ['.csv', sweepCsv],
  [PLOT, sweepSvg],
]);
/** Of a sweep: the rows that are printed when a file has them too, and the failures that are told. */
const MOST_SHOWN = { rows: 100, failures: 10 };

async function optionsOf(
  flags: QueueFlags,
  journal: string | undefined,
  { signal, enlist }: Context,
): Promise<SweepOptions> {
  const { queue: url, queueName: name } = flags;
  if (url === undefined && name !== undefined)
    throw new InputError('--queue-name', 'it has no effect without --queue');
  const threads = threadsOf(flags);
  if (url !== undefined) return { threads, signal, journal, queue: { url, name } };
  return { threads, signal, journal, mpi: await enlist({ command: 'sweep', threads }) };
}

function varyOf(flags: readonly string[]): Record<string, unknown> {
  const vary = new Map<string, unknown>();
  for (const flag of flags) {
    const [, path, text = ''] = /^([^=]+)=(.+)$/s.exec(flag) ?? [];
    if (path === undefined)
      throw unexpected('--vary', 'path=values, such as model.b=10,20 or flow.rate=log:0.01:100:41', flag);
    if (vary.has(path)) throw unexpected('--vary', 'each path once', path);
    if (/^[-+.\de]+:[-+.\de]+:\d+$/i.test(text))
      throw unexpected('--vary', 'log: or lin: before a range', flag);
    vary.set(
      path,
      isRange(text) ? text : parseYaml(text.startsWith('[') ? text : `[${text}]`, `--vary ${path}`),
    );
  }
  return Object.fromEntries(vary);
}

/** Waits for a slow reader, and does not mind one that has gone. */
async function print(text: string, signal: AbortSignal): Promise<void> {
  if (!process.stdout.write(text) && !process.stdout.destroyed)
    await once(process.stdout, 'drain', { signal }).catch(() => undefined);
}

/** Counts the rows, and ends as the worst of them would have. */
class Tally {
  rows = 0;
  hasResult = false;
  #skipped = 0;
  #failures = 0;
  #hasBadInput = false;

  skip = (): void => {
    this.#skipped++;
  };

  add({ index, result, error }: SweepRow): void {
    this.rows++;
    this.hasResult ||= result !== undefined;
    if (!error) return;
    this.#hasBadInput ||= error.name === 'InputError';
    if (++this.#failures <= MOST_SHOWN.failures) tell(`case ${index}: ${error.message}`);
  }

  tellKept(journal: string): void {
    const skipped = this.#skipped > 0 ? `, of which ${this.#skipped} were there and were not run again` : '';
    tell(`kept the ${this.rows} rows in ${journal}${skipped}`);
  }

  throwIfFailed(): void {
    if (this.#failures === 0) return;
    const message = `${this.#failures} of ${this.rows} failed; their rows say why`;
    throw this.#hasBadInput ? new InputError('cases', message) : new ConvergenceError(`cases: ${message}`);
  }
}

export async function sweepCommand(casePath: string, flags: SweepFlags, context: Context): Promise<void> {
  const { signal } = context;
  // A worker finds a case's files in its own folder.
  const base =
    flags.queue === undefined
      ? await caseOf(casePath, flags, signal)
      : (flags.set ?? []).reduce(applyOverride, await readCase(casePath, signal));
  const vary = varyOf(flags.vary);
  const { entries, count, hasNumbers } = gridOf(base, vary);
  for (const path of Object.keys(vary).filter((one) => flags.set?.some((flag) => flag.startsWith(`${one}=`))))
    tell(`warning: --set ${path} has no effect, since --vary gives it`);
  const { out = [] } = flags;
  const isJournal = (path: string): boolean => extname(path).toLowerCase() === JOURNAL;
  const [named, another] = out.filter(isJournal);
  if (another !== undefined) throw unexpected('--out', `one ${JOURNAL} file`, another);
  const documents = out.filter((path) => !isJournal(path));
  const plot = documents.find((path) => extname(path).toLowerCase() === PLOT);
  if (plot !== undefined && !hasNumbers)
    throw new InputError('--out', `${plot} needs a --vary whose values are all numbers, to plot against`);
  const write = await planDocuments(documents, FORMATS, sourcesOf(base, casePath), [JOURNAL]);
  const journal = named ?? (documents[0] && `${documents[0]}${JOURNAL}`);

  const tally = new Tally();
  const printsTable = !flags.json && (out.length === 0 || count <= MOST_SHOWN.rows);
  const summaries: Summary[] = [];
  const warnings = new Set<string>();
  await withProgress(async (onProgress) => {
    for await (const row of sweepEntries(entries, await optionsOf(flags, journal, context), tally.skip)) {
      tally.add(row);
      if (flags.json) await print(rowToJson(row), signal);
      if (printsTable || documents.length > 0) summaries.push(summaryOf(row));
      if (!row.error && warnings.size < MOST_SHOWN.failures)
        row.result?.warnings.forEach((text) => warnings.add(text));
      onProgress({ fraction: tally.rows / count, message: `${tally.rows} of ${count} cases` });
    }
  });
  if (printsTable) process.stdout.write(sweepTable(summaries));
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (journal) tally.tellKept(journal);
  // A mistyped path fails every case, and must not replace the files of a sweep that worked.
  if (!tally.hasResult) for (const path of documents) tell(`did not write ${path}: no case has a result`);
  const writeFailure = tally.hasResult ? await write(summaries) : undefined;
  tally.throwIfFailed();
  if (writeFailure) throw writeFailure;
}

export async function batchCommand(path: string, flags: BatchFlags, context: Context): Promise<void> {
  const { signal } = context;
  const { out } = flags;
  if (out !== undefined && extname(out).toLowerCase() !== JOURNAL)
    throw unexpected('--out', `a file ending in ${JOURNAL}`, out);
  if (out !== undefined)
    await checkOverwrites([{ path: out, extension: JOURNAL }], undefined, [{ role: 'batch', file: path }]);
  async function* entries(): AsyncGenerator<Entry> {
    for await (const { input, ...rest } of readBatch(path))
      yield {
        ...rest,
        values: {},
        input: flags.queue === undefined ? await locateFiles(input, path) : input,
      };
  }
  const tally = new Tally();
  try {
    for await (const row of sweepEntries(entries(), await optionsOf(flags, out, context), tally.skip)) {
      tally.add(row);
      if (out === undefined) await print(rowToJson(row), signal);
      // With no reader and no file, the rest would be computed for nobody.
      if (out === undefined && process.stdout.destroyed) break;
    }
  } finally {
    if (path === '-') process.stdin.destroy();
  }
  if (out !== undefined) tally.tellKept(out);
  tally.throwIfFailed();
}

export async function workerCommand(flags: WorkerFlags, signal: AbortSignal): Promise<void> {
  const leaseSeconds = Number(flags.lease);
  if (!(leaseSeconds >= 1 && leaseSeconds <= 3600))
    throw unexpected('--lease', 'seconds from 1 to 3600', flags.lease);
  const ending = new AbortController();
  const end = (): void => {
    tell('finishing the cases in progress. A second signal leaves them to other workers');
    ending.abort();
  };
  signal.addEventListener('abort', end);
  process.once('SIGTERM', end);
  const { queue } = validate(
    z.object({ queue: queueSchema }),
    { queue: { url: flags.queue, name: flags.queueName } },
    'queue',
  );
  await work({
    queue,
    folder: flags.files,
    threads: threadsOf(flags),
    leaseSeconds,
    signal: ending.signal,
    log: tell,
  });
}
