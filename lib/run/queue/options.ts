// Which queue to use. The public types reach this file, so it must not name the optional packages.
import { z } from 'zod';

import { integerIn, record } from '../../case/fields.js';

export interface QueueOptions {
  /** As `redis://host:port`, or `rediss://` for TLS. */
  url: string;
  /** Sweeps and workers that give the same name share a queue. The default is `rheokin`. */
  name?: string | undefined;
  /** How many of a sweep's cases may be in the queue at once. It should exceed what all the workers take. The default is 256. */
  depth?: number | undefined;
}

export const URL_FORM = 'an address such as redis://127.0.0.1:6379';
const nameError = { error: 'a name of letters, digits, - and _' };
export const queueSchema = record({
  url: z.string({ error: URL_FORM }),
  name: z
    .string(nameError)
    .regex(/^[\w-]{1,100}$/, nameError)
    .default('rheokin'),
  depth: integerIn(1, 100_000).default(256),
});
export type QueueSpec = z.output<typeof queueSchema>;
