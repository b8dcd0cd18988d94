// A sweep over the ranks of an MPI job. Rank 0 hands each case to the rank with the least to do, which may be itself.
import { setMaxListeners } from 'node:events';

import { unexpected } from '../../case/validate.js';
import { fromExactJson, toExactJson } from '../../io/exact-json.js';
import { Team } from '../../mpi/team.js';
import type { Outcome } from '../../sweep-row.js';
import { outcomeOfFailure, type Runner } from './rows.js';

/** Cases that wait at another rank, so that it is not idle while its answer travels. */
const WAITING_CASES = 1;

interface Order {
  name: string;
  input: unknown;
}

async function serve(team: Team, local: Runner): Promise<void> {
  const takeCases = async (): Promise<void> => {
    for (;;) {
      const { name, input } = (await team.receive('case')).body as Order;
      team.post(0, name, await local.run(input, name, team.signal));
    }
  };
  await Promise.all(Array.from({ length: local.capacity }, takeCases));
}

function dispatcher(team: Team, local: Runner, capacities: readonly number[]): Runner {
  const ranks = capacities.map((lanes, rank) => ({
    rank,
    lanes,
    places: lanes + (rank > 0 ? WAITING_CASES : 0),
    cases: 0,
  }));
  const runAt = async (rank: number, order: Order): Promise<Outcome> => {
    try {
      team.post(rank, 'case', order);
    } catch {
      return outcomeOfFailure(unexpected('case', 'plain data', order.input));
    }
    const { body } = await team.receive(order.name, rank);
    // Its arrays are still views of the one message.
    return fromExactJson(toExactJson(body)) as Outcome;
  };
  return {
    capacity: ranks.reduce((total, { places }) => total + places, 0),
    signal: team.signal,
    async run(input, name, signal) {
      const idlest = ranks
        .filter(({ cases, places }) => cases < places)
        .reduce((best, one) => (one.cases / one.lanes < best.cases / best.lanes ? one : best));
      idlest.cases++;
      // A sweep that is left early does not wait for the other ranks' cases.
      const stop = (): void => {
        team.stop();
      };
      signal.addEventListener('abort', stop);
      try {
        return await (idlest.rank === 0
          ? local.run(input, name, signal)
          : runAt(idlest.rank, { name, input }));
      } finally {
        signal.removeEventListener('abort', stop);
        idlest.cases--;
      }
    },
    async close(failure) {
      if (!failure) for (const { rank } of ranks.slice(1)) team.post(rank, 'enough');
      await team.leave(failure);
    },
  };
}

/** Rank 0 gets the runner. The others run what they are given, and get nothing when the sweep ends. */
export async function rankRunner(
  local: Runner,
  signal: AbortSignal | undefined,
): Promise<Runner | undefined> {
  const team = await Team.join(signal);
  setMaxListeners(0, team.signal);
  try {
    await team.checkAlike({ task: 'sweep' });
    const capacities = await team.agree([local.capacity], (lower, higher) => [...lower, ...higher]);
    if (team.rank === 0) return dispatcher(team, local, capacities);
    await Promise.race([serve(team, local), team.receive('enough')]);
    team.stop();
  } catch (error) {
    await team.leave({ error });
    throw error;
  }
  await team.leave();
  return undefined;
}
