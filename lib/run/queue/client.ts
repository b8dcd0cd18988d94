// A sweep's side of a queue.
//
// Each case is a job with a name of its own, which Redis holds once however often it is added. The sweep asks after each
// job and adds any that is missing, so a lost event or a restart of Redis can neither lose a case nor repeat its row.
import { setTimeout as sleep } from 'node:timers/promises';

import { unexpected } from '../../case/validate.js';
import { AbortError } from '../../errors.js';
import { throwIfAborted } from '../../native/calls.js';
import type { Outcome } from '../../sweep-row.js';
import { outcomeOfFailure, type Runner } from '../sweep/rows.js';
import { JOB_FORMAT, connect } from './connection.js';
import { fromExactJson, toExactJson } from '../../io/exact-json.js';
import type { QueueSpec } from './options.js';

const POLL_MS = { first: 20, growth: 1.5, most: 500 };
/** A finished job that no sweep has collected is kept so long, for a rerun to find. */
const KEPT_SECONDS = 7 * 24 * 3600;
/** To withdraw the jobs that have not begun, from a server that may be gone. */
const CLOSING_MS = 2000;
/** So many commands in a row may fail with the server's own refusal, as they do while it loads its data. */
const MOST_REFUSALS = 120;

/** A command waits for a server that is away, but a cancellation does not. */
function unlessAborted<Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => {
      reject(new AbortError(signal.reason));
    };
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel);
    void work.then(resolve, reject).finally(() => {
      signal.removeEventListener('abort', cancel);
    });
  });
}

export async function queueRunner({ url, name, depth }: QueueSpec): Promise<Runner> {
  const { bullmq, connection } = await connect(url);
  const queue = new bullmq.Queue<{ format: number; case: string }, string | null>(name, { connection });
  queue.on('error', () => undefined);
  const outstanding = new Set<string>();

  const look = async (jobId: string, text: string): Promise<Outcome | undefined> => {
    const job = await queue.getJob(jobId);
    if (!job) {
      const kept = { age: KEPT_SECONDS };
      await queue.add(
        'case',
        { format: JOB_FORMAT, case: text },
        { jobId, removeOnComplete: kept, removeOnFail: kept },
      );
    }
    if (!job?.finishedOn) return undefined;
    if (typeof job.returnvalue === 'string') return fromExactJson(job.returnvalue) as Outcome;
    return { error: { name: 'WorkerError', message: `No worker could finish it: ${job.failedReason}` } };
  };

  return {
    capacity: depth,
    async run(input, jobId, signal) {
      let text;
      try {
        text = toExactJson(input);
      } catch {
        return outcomeOfFailure(unexpected('case', 'plain data', input));
      }
      outstanding.add(jobId);
      for (
        let pause = POLL_MS.first, refusals = 0;
        ;
        pause = Math.min(POLL_MS.growth * pause, POLL_MS.most)
      ) {
        try {
          const outcome = await unlessAborted(look(jobId, text), signal);
          if (outcome) return outcome;
          refusals = 0;
          await sleep(pause, undefined, { signal });
        } catch (error) {
          throwIfAborted(signal);
          if (++refusals > MOST_REFUSALS) throw error;
          await sleep(POLL_MS.most);
        }
      }
    },
    release(jobId) {
      if (outstanding.delete(jobId)) void queue.remove(jobId).catch(() => undefined);
      return Promise.resolve();
    },
    async close() {
      const withdraw = async (jobId: string): Promise<unknown> =>
        (await queue.getJobState(jobId)) === 'waiting' && queue.remove(jobId);
      // The ping follows the removals that are still under way.
      const withdrawn = Promise.allSettled([...outstanding].map(withdraw)).then(() => connection.ping());
      await unlessAborted(withdrawn, AbortSignal.timeout(CLOSING_MS)).catch(() => undefined);
      connection.disconnect();
      await queue.close().catch(() => undefined);
    },
  };
}
