import type { z } from 'zod';

import { definitionFor } from '../case/fields.js';
import { caseSchema, type Case } from '../case/schema.js';
import { validate } from '../case/validate.js';
import { ConvergenceError } from '../errors.js';
import type { Flow, FlowDefinition } from '../flows/flow.js';
import { FLOWS } from '../flows/registry.js';
import type { ResolvedFlow } from '../flows/resolved/resolved-flow.js';
import type { Result } from '../result.js';
import { solveInLabUnits } from './lab/index.js';
import { readSimulateOptions, type SimulateOptions } from './options.js';
import { pairCase, solveCase } from './solve-case.js';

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
  const given = readSimulateOptions(options);
  const parsed = validate(caseSchema, input, 'case');
  const paired = pairCase(parsed, parsed.method);
  const flowDefinition: FlowDefinition<z.ZodType, Flow | ResolvedFlow | Promise<ResolvedFlow>> =
    definitionFor(FLOWS, parsed.flow);
  const flow = await flowDefinition.create(parsed.flow, paired.model, 'flow', given.signal);
  const { units } = parsed;
  const { result, failure } = await (units
    ? solveInLabUnits({ ...parsed, units }, paired, flow, given)
    : solveCase(parsed, paired, flow, given));

  result.info.seconds = (performance.now() - startedAt) / 1000;
  if (failure)
    throw new ConvergenceError(failure, {
      ...result,
      converged: false,
      warnings: [...result.warnings, failure],
    });
  given.onProgress?.({ fraction: 1, message: 'done' });
  return result;
}
