// The command line under mpirun. Rank 0 reads the command and writes the outputs, and the others do as it asks.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

import type { Case } from '../run/case-schema.js';
import { PACKAGE_ROOT } from '../package-info.js';
import type { SimulateOptions } from '../run/options.js';
import { withTermination } from './signals.js';

/** What the launchers of Open MPI, of MPICH and its kin, and of MVAPICH say the job's size in. */
const SIZE_VARIABLES = ['OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'MV2_COMM_WORLD_SIZE'];

type Options = Pick<SimulateOptions, 'threads' | 'checkpoint' | 'checkpointEvery'>;
type Order = ({ command: 'run'; input: unknown } | { command: 'sweep' } | { command: 'end' }) & Options;

export interface Context {
  signal: AbortSignal;
  /** Has the other ranks take part in the next run or sweep, and says whether there are any. */
  enlist: (order: Order) => Promise<boolean>;
}

export function isUnderMpi(): boolean {
  const chosen = process.env['RHEOKIN_MPI'];
  return chosen ? chosen !== '0' : SIZE_VARIABLES.some((name) => Number(process.env[name]) > 1);
}

async function obey({ command, ...order }: Order, signal: AbortSignal): Promise<void> {
  if (command === 'sweep') {
    const { sweep } = await import('../run/sweep/index.js');
    await sweep([], { threads: order.threads, signal, mpi: true }).next();
  } else if ('input' in order) {
    const { simulate } = await import('../run/simulate.js');
    const { input, ...options } = order;
    const stop = options.checkpoint === undefined ? signal : withTermination(signal);
    await simulate(input as Case, { ...options, signal: stop, mpi: true });
  }
}

/** Runs the command on rank 0, and gives its exit code there. */
export async function onRanks(
  signal: AbortSignal,
  lead: (context: Context) => Promise<number>,
): Promise<number> {
  const [{ PostOffice }, { Team }] = await Promise.all([
    import('../mpi/post-office.js'),
    import('../mpi/team.js'),
  ]);
  const office = PostOffice.shared();
  const announce = (order: Order): Promise<Order> =>
    Team.run(undefined, (team) => team.agree(order, (first) => first));
  let code = 0;
  if (office.rank === 0) {
    code = await lead({ signal, enlist: (order) => announce(order).then(() => true) });
    await announce({ command: 'end' });
  } else {
    // Every failure of a joint call reaches rank 0, which tells it.
    for (let order; (order = await announce({ command: 'end' })).command !== 'end';)
      await obey(order, signal).catch(() => undefined);
  }
  office.close();
  return code;
}

export function buildMpiCommand(): void {
  const script = join(PACKAGE_ROOT, 'scripts/build-mpi.js');
  if (spawnSync(process.execPath, [script], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
