// Tries a model's methods in turn, and words the failure if none meets the tolerance.
import { better } from '../methods/refinement.js';
import { roughly } from '../numeric.js';
import type { MethodSpec, Pairing } from './pairing.js';
import type { Outcome, Study, Task } from './study.js';

function shortfallOf(
  { method, shortfall = '' }: Outcome<MethodSpec | undefined>,
  tolerance: number,
  ownAim?: string,
): string {
  return `${method ? `Method ${method.type}` : 'The flow'} did not meet ${ownAim ?? `tolerance ${roughly(tolerance)}`}: ${shortfall}.`;
}

/**
 * @param candidates The method that the case names, or else all of the model's, fastest first.
 * @param all All of the model's usable methods, to suggest one that was not tried.
 */
export async function solveWithBestMethod(
  study: Study,
  candidates: readonly Pairing[],
  all: readonly Pairing[],
  task: Task,
): Promise<{ solution: Outcome<MethodSpec | undefined>; failure?: string }> {
  const [first] = candidates;
  if (!first) {
    const solution = await study.solveAlone(task);
    return {
      solution,
      ...(solution.converged === false && { failure: shortfallOf(solution, task.tolerance) }),
    };
  }
  let best = await study.solve(first, task);
  if (best.converged !== false) return { solution: best };
  const sentences = [shortfallOf(best, task.tolerance, first.definition.ownAim?.(first.spec))];

  for (const other of all.filter((pairing) => pairing.spec.type !== first.spec.type)) {
    const { type, finestTolerance, defaultTolerance } = other.definition;
    const tolerance = task.tolerance >= finestTolerance ? task.tolerance : defaultTolerance;
    if (tolerance >= best.relativeError || (other.definition.isSampled && study.refusesSampling)) continue;
    if (!study.triesOtherMethods || !candidates.some(({ spec }) => spec.type === type)) {
      sentences.push(`Try method ${type} with tolerance ${roughly(tolerance)}.`);
      continue;
    }

    // Even where it cannot meet the tolerance, running it proves the advice and leaves a usable result.
    const solution = await study.solve(other, { ...task, tolerance });
    if (solution.relativeError <= task.tolerance) return { solution };
    const isBest = better(best, solution) === solution && solution.readout !== undefined;
    if (isBest) best = solution;
    sentences.push(
      solution.converged
        ? `Method ${type} meets tolerance ${roughly(tolerance)}, and the attached result is from that run.`
        : shortfallOf(solution, tolerance),
    );
  }
  return { solution: best, failure: sentences.join(' ') };
}
