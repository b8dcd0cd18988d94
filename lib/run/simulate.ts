import type { z } from 'zod';

import { definitionFor } from '../case/fields.js';
import { caseSchema, type Case } from './case-schema.js';
import { snapshotOf } from '../case/snapshot.js';
import { validate, valueAt } from '../case/validate.js';
import { ConvergenceError } from '../errors.js';
import type { Flow, FlowDefinition } from '../flows/flow.js';
import { FLOWS } from '../flows/registry.js';
import type { ResolvedFlow } from '../flows/resolved/resolved-flow.js';
import type { Recorder } from '../native/calls.js';
import type { Result } from '../result.js';
import { solveInLabUnits } from './lab/index.js';
import { readSimulateOptions, type SimulateOptions } from './options.js';
import { pairCase, solveCase, type RunOptions, type Solved } from './solve-case.js';

const NOTHING_DIVIDED =
  'Every rank computed the whole run. Only independent sample paths and configuration fields are divided among ranks.';

async function solveInput(input: Case, options: RunOptions): Promise<Solved> {
  const parsed = validate(caseSchema, input, 'case');
  const paired = pairCase(parsed, parsed.method);
  const flowDefinition: FlowDefinition<z.ZodType, Flow | ResolvedFlow | Promise<ResolvedFlow>> =
    definitionFor(FLOWS, parsed.flow);
  const flow = await flowDefinition.create(parsed.flow, paired.model, 'flow', options.signal);
  const { units } = parsed;
  const solve = (recorder?: Recorder): Promise<Solved> =>
    units
      ? solveInLabUnits({ ...parsed, units }, paired, flow, { ...options, recorder })
      : solveCase(parsed, paired, flow, { ...options, recorder });
  const { checkpoint } = options;
  if (checkpoint === undefined) return solve();
  const { withCheckpoint } = await import('./checkpoint.js');
  return withCheckpoint(input, { ...options, checkpoint }, solve);
}

async function solveOnRanks(input: Case, options: SimulateOptions): Promise<Solved> {
  const [{ Team }, { fingerprintOf, withChecksums }] = await Promise.all([
    import('../mpi/team.js'),
    import('../io/fingerprint.js'),
  ]);
  return Team.run(options.signal instanceof AbortSignal ? options.signal : undefined, async (team) => {
    const given = readSimulateOptions(options);
    const parsed = validate(caseSchema, input, 'case');
    await team.checkAlike({
      case: fingerprintOf(parsed),
      "contents in the case's files": fingerprintOf(await withChecksums(parsed)),
    });
    const solved = await solveInput(input, { ...given, signal: team.signal, ranks: team });
    const { info, warnings } = solved.result;
    if (team.size > 1 && !team.hasCombined && !solved.wasStored) warnings.push(NOTHING_DIVIDED);
    info.ranks = team.size;
    return solved;
  });
}

/**
 * Runs a case. The work is done off the event loop.
 *
 * @example
 * const { final, error } = await simulate({
 *   model: { type: 'fene', b: 50 },
 *   flow: { type: 'shear', rate: 10 },
 *   time: 'steady',
 * });
 * console.log(final['viscosity'], '±', error['viscosity']);
 *
 * @throws {InputError} if the case cannot be run.
 * @throws {ConvergenceError} if the tolerance is not met; it carries the best result.
 * @throws {AbortError} if `options.signal` aborts.
 */
export async function simulate(input: Case, options: SimulateOptions = {}): Promise<Result> {
  const startedAt = performance.now();
  [input, options] = snapshotOf([input, options]);
  // The ranks meet before they look at their input, so that one which refuses it stops the others.
  const { result, failure } = await (valueAt(options, ['mpi']) === true
    ? solveOnRanks(input, options)
    : solveInput(input, readSimulateOptions(options)));

  result.info.seconds = (performance.now() - startedAt) / 1000;
  if (failure)
    throw new ConvergenceError(failure, {
      ...result,
      converged: false,
      warnings: [...result.warnings, failure],
    });
  options.onProgress?.({ fraction: 1, message: 'done' });
  return result;
}
