// What the reducers share of a homogeneous run.
import { unexpected } from '../../case/validate.js';
import type { MethodType } from '../../models/model.js';
import type { Reduction } from '../../result.js';
import { attempt, fixedSolution } from '../attempt.js';
import type { Rung } from '../climb.js';
import type { Experiment, Problem, Solution } from '../method.js';
import type { KernelLog } from '../rheometer.js';

export async function solveOnce<Spec>(
  { method, setup, label }: Rung<Spec>,
  problem: Omit<Problem<MethodType>, 'support'>,
  remedy: string,
): Promise<Solution<Spec>> {
  problem.meter.beginPass(label, 1);
  return fixedSolution(method, await attempt(problem, setup), remedy);
}

export function withReduction<Spec>(
  solution: Solution<Spec>,
  read: (log: KernelLog) => Reduction,
): Solution<Spec> {
  const log = solution.measurement?.log;
  if (!log) return solution;
  const reduction = read(log);
  return { ...solution, reduction, unknowns: reduction.modes };
}

/** From the log of a basis that changes as it goes. */
export function growthOf({ time, value }: KernelLog): Reduction {
  const history = { time: Float64Array.from(time), modes: Float64Array.from(value) };
  return { modes: value.at(-1) ?? 0, ...(time.some((end) => end > 0) && { history }) };
}

export function refuseKeys<Spec extends object>(
  spec: Spec,
  keys: readonly (keyof Spec & string)[],
  where: string,
): void {
  const key = keys.find((name) => spec[name] !== undefined);
  if (key) throw unexpected(`method.${key}`, `none ${where}`, spec[key]);
}

/** A periodic state is known by the change from cycle to cycle, which the noise of a changing basis must not hide. */
export function thresholdShare({ goal }: Experiment): number {
  return goal === 'periodic' ? 0.01 : 1;
}
