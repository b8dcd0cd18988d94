// Runs the jobs of a queue. Whoever can reach Redis can add one, so each is checked as any input is.
import { once } from 'node:events';
import { realpath, stat } from 'node:fs/promises';
import { sep } from 'node:path';

import { z } from 'zod';

import { withNamedFiles } from '../../case/files.js';
import { InputError, messageOf } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { addon } from '../../native/addon.js';
import type { Result } from '../../result.js';
import type { Outcome } from '../../sweep-row.js';
import { readFieldOptions } from '../options.js';
import { localRunner, outcomeOfFailure } from '../sweep/rows.js';
import { confined } from './confine.js';
import { JOB_FORMAT, connect } from './connection.js';
import { fromExactJson, toExactJson } from '../../io/exact-json.js';
import type { QueueSpec } from './options.js';

export interface WorkerOptions {
  queue: Omit<QueueSpec, 'depth'>;
  /** The only folder that a job may read. */
  folder: string | undefined;
  threads: number | undefined;
  /** A job whose worker has been silent this long goes to another. */
  leaseSeconds: number;
  /** It then takes no more jobs, and ends when those in progress have. */
  signal: AbortSignal;
  log(message: string): void;
}

/** A case that has outlived so many workers may be what kills them. */
const MOST_LOST_WORKERS = 5;
const jobData = z.object({ format: z.literal(JOB_FORMAT), case: z.string().max(LIMITS.caseFileBytes) });

function caseIn(data: unknown): unknown {
  try {
    return fromExactJson(jobData.parse(data).case);
  } catch {
    throw new InputError(
      'job',
      `expected a case of at most ${LIMITS.caseFileBytes / 2 ** 20} MiB, from a sweep with job format ${JOB_FORMAT}`,
    );
  }
}

/** Its files are named as the job named them, from the folder. */
function withoutFolder({ result, error }: Outcome, folder: string | undefined): Outcome {
  const strip = (text: string): string =>
    folder === undefined ? text : text.replaceAll(`${folder}${sep}`, '');
  return {
    ...(result && {
      result: { ...result, case: withNamedFiles(result.case, ({ file }) => strip(file)) as Result['case'] },
    }),
    ...(error && {
      error: { ...error, ...(error.field && { field: strip(error.field) }), message: strip(error.message) },
    }),
  };
}

async function realFolder(folder: string): Promise<string> {
  if (!(await stat(folder).catch(() => undefined))?.isDirectory())
    throw new InputError(folder, 'expected a folder');
  return realpath(folder);
}

export async function work({
  queue,
  threads: given,
  leaseSeconds,
  signal,
  ...rest
}: WorkerOptions): Promise<void> {
  const folder = rest.folder === undefined ? undefined : await realFolder(rest.folder);
  const { threads } = readFieldOptions({ threads: given });
  const runner = localRunner(threads, addon().threadBudget);
  const never = new AbortController().signal;
  const outcomeOf = async (data: unknown): Promise<Outcome> =>
    runner.run(await confined(caseIn(data), folder), '', never);

  const { bullmq, connection } = await connect(queue.url);
  const worker = new bullmq.Worker<unknown, string>(
    queue.name,
    async ({ data }) => toExactJson(withoutFolder(await outcomeOf(data).catch(outcomeOfFailure), folder)),
    {
      connection,
      concurrency: runner.capacity,
      lockDuration: 1000 * leaseSeconds,
      stalledInterval: 1000 * leaseSeconds,
      maxStalledCount: MOST_LOST_WORKERS,
    },
  );
  let latest = '';
  const report = (error: unknown): void => {
    // A server that is away fails every attempt alike.
    if (messageOf(error) !== latest) rest.log((latest = messageOf(error)));
  };
  worker.on('error', report).on('failed', (_job, error) => {
    report(error);
  });
  rest.log(`taking up to ${runner.capacity} cases at once from queue ${queue.name}`);
  if (!signal.aborted) await once(signal, 'abort');
  await worker.close();
  connection.disconnect();
}
