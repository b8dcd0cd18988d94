// BullMQ on Redis. Both packages are optional, and are loaded only when a queue is asked for.
import type * as BullMq from 'bullmq';
import type { Redis } from 'ioredis';

import { InputError, messageOf } from '../../errors.js';
import { URL_FORM } from './options.js';

/** The version of a job's data and of what a worker returns. */
export const JOB_FORMAT = 1;
const RETRY_MS = { step: 100, most: 2000 };

async function loadPackages(): Promise<[typeof BullMq, { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    throw new InputError(
      'queue',
      `it needs two optional packages: npm install bullmq ioredis (${messageOf(error)})`,
    );
  }
}

/** A server that cannot be reached at first is an error. One that goes away later is waited for. */
export async function connect(url: string): Promise<{ bullmq: typeof BullMq; connection: Redis }> {
  // No message repeats the address, which may hold a password.
  const address = URL.canParse(url) ? new URL(url) : undefined;
  if (!address || !['redis:', 'rediss:'].includes(address.protocol) || address.hostname === '')
    throw new InputError('queue.url', `expected ${URL_FORM}`);
  const [bullmq, ioredis] = await loadPackages();
  let hasConnected = false;
  let latestError: unknown;
  const connection = new ioredis.Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (attempts) => (hasConnected ? Math.min(attempts * RETRY_MS.step, RETRY_MS.most) : null),
  });
  connection.on('error', (error) => (latestError = error));
  try {
    await connection.connect();
  } catch (error) {
    connection.disconnect();
    throw new InputError(
      'queue.url',
      `Redis at ${address.host} cannot be reached (${messageOf(latestError ?? error)})`,
    );
  }
  hasConnected = true;
  return { bullmq, connection };
}
