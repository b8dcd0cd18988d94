// Tries a model's methods in turn, and words the failure if none meets the tolerance.
import { InputError } from '../errors.js';
import type { Problem, Solution } from '../methods/method.js';
import { better } from '../methods/refinement.js';
import type { MethodType } from '../models/model.js';
import { at, roughly } from '../numeric.js';
import type { MethodSpec, Pairing } from './pairing.js';

type Task = Omit<Problem<MethodType>, 'support'>;

function solve(pairing: Pairing, task: Task): Promise<Solution<MethodSpec>> {
  return pairing.definition.solve(pairing.spec, { ...task, support: pairing.support() });
}

function takesModel(pairing: Pairing): boolean {
  try {
    pairing.support();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function shortfallOf({ method, shortfall = '' }: Solution<MethodSpec>, tolerance: number): string {
  return `Method ${method.type} did not meet tolerance ${roughly(tolerance)}: ${shortfall}.`;
}

/**
 * @param candidates The method that the case names, or else all of the model's, fastest first.
 * @param all All of the model's methods, to suggest one that was not tried.
 */
export async function solveWithBestMethod(
  candidates: readonly Pairing[],
  all: readonly Pairing[],
  task: Task,
): Promise<{ solution: Solution<MethodSpec>; failure?: string }> {
  const first = at(candidates, 0);
  let best = await solve(first, task);
  if (best.converged !== false) return { solution: best };
  const sentences = [shortfallOf(best, task.tolerance)];

  for (const other of all.filter((pairing) => pairing.spec.type !== first.spec.type && takesModel(pairing))) {
    const { type, finestTolerance, defaultTolerance } = other.definition;
    const tolerance = task.tolerance >= finestTolerance ? task.tolerance : defaultTolerance;
    if (tolerance >= best.relativeError) continue;
    if (!candidates.some(({ spec }) => spec.type === type)) {
      sentences.push(`Try method ${type} with tolerance ${roughly(tolerance)}.`);
      continue;
    }

    // Even where it cannot meet the tolerance, running it proves the advice and leaves a usable result.
    const solution = await solve(other, { ...task, tolerance });
    if (solution.relativeError <= task.tolerance) return { solution };
    const isBest = better(best, solution) === solution && solution.measurement !== undefined;
    if (isBest) best = solution;
    sentences.push(
      solution.converged
        ? `Method ${type} meets tolerance ${roughly(tolerance)}, and the attached result is from that run.`
        : shortfallOf(solution, tolerance),
    );
  }
  return { solution: best, failure: sentences.join(' ') };
}
