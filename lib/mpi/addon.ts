// Loads the optional addon that passes messages. mpi/addon.cpp is its other side.
import { createRequire } from 'node:module';
import { join } from 'node:path';

import { messageOf } from '../errors.js';
import { PACKAGE_ROOT } from '../package-info.js';

export interface MpiAddon {
  start(): { rank: number; size: number };
  /** Copies the bytes, and returns at once. */
  post(rank: number, bytes: Uint8Array): void;
  /** Moves the posted messages on, and gives the next that has arrived. */
  poll(): Buffer | undefined;
  unsent(): number;
  finalize(): void;
  /** Ends every rank when this process does. */
  abortAtExit(exitCode: number): void;
}

export function loadMpiAddon(): MpiAddon {
  try {
    return createRequire(import.meta.url)(join(PACKAGE_ROOT, 'build-mpi/rheokin_mpi.node')) as MpiAddon;
  } catch (error) {
    const [reason] = messageOf(error).split('\n');
    throw new Error(`The MPI addon could not be loaded. \`rheokin build-mpi\` builds it (${reason})`, {
      cause: error,
    });
  }
}
