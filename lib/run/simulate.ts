import type { z } from 'zod';

import { definitionFor } from '../case/fields.js';
import { caseSchema, type Case } from '../case/schema.js';
import { validate } from '../case/validate.js';
import { ConvergenceError } from '../errors.js';
import type { Flow, FlowDefinition } from '../flows/flow.js';
import { FLOWS } from '../flows/registry.js';
import type { ResolvedFlow } from '../flows/resolved/resolved-flow.js';
import { ProgressMeter } from '../methods/progress.js';
import { addon } from '../native/addon.js';
import { throwIfAborted } from '../native/kernel.js';
import { VERSION } from '../package-info.js';
import { RESULT_FORMAT, type Result } from '../result.js';
import { withMeasuredBias } from './bias.js';
import { solveWithBestMethod } from './choose-method.js';
import { readSimulateOptions, type SimulateOptions } from './options.js';
import { ofFields, pairUp, pairingsAmong, type Pairing } from './pairing.js';
import { studyOf } from './study.js';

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
  const { threads, signal, onProgress } = readSimulateOptions(options);
  const parsed = validate(caseSchema, input, 'case');
  const { initial, observe, distribution } = parsed;
  const setup = {
    ...(initial && { initial }),
    ...(observe && { observe }),
    ...(distribution && { distribution }),
  };
  const diffusivity = 'polymerDiffusivity' in parsed.flow ? parsed.flow.polymerDiffusivity : 0;
  const { model, pairings: asked } = pairUp(parsed.model, parsed.method, setup, diffusivity);
  const flowDefinition: FlowDefinition<z.ZodType, Flow | ResolvedFlow | Promise<ResolvedFlow>> =
    definitionFor(FLOWS, parsed.flow);
  const planned = await flowDefinition.create(parsed.flow, model, 'flow', signal);
  const ownMethods = 'plan' in planned ? planned.own?.methods : undefined;
  const everyPairing = ownMethods
    ? pairingsAmong(parsed.model, ownMethods)
    : parsed.method
      ? pairUp(parsed.model, undefined, setup, diffusivity).pairings
      : asked;
  const suited = (some: readonly Pairing[]): readonly Pairing[] =>
    'plan' in planned ? ofFields(some) : some;
  const study = withMeasuredBias(studyOf(model, planned, parsed, everyPairing), suited(everyPairing));
  const pairings = suited(parsed.method ? asked : everyPairing);
  const [first] = pairings;
  throwIfAborted(signal);

  const defaultTolerance = Math.max(
    first?.definition.toleranceFor?.(first.spec) ?? first?.definition.defaultTolerance ?? 0,
    study.finestDefaultTolerance,
    (first?.definition.isSampled ? study.sampledDefaultTolerance : undefined) ?? 0,
  );
  const tolerance = parsed.tolerance ?? defaultTolerance;
  const meter = new ProgressMeter(onProgress);
  const task = {
    tolerance,
    isToleranceGiven: parsed.tolerance !== undefined,
    meter,
    options: { threads, signal, onFraction: onProgress && meter.update.bind(meter) },
  };
  const { solution, failure } = await solveWithBestMethod(study, pairings, suited(everyPairing), task);
  throwIfAborted(signal);

  const { method, flowKeys, readout, unknowns, converged, warnings, multilevel, reduction } = solution;
  const usesTolerance = task.isToleranceGiven || !first?.definition.ownAim?.(first.spec);
  const flow = Object.assign(parsed.flow, study.flowDefaults, flowKeys);
  const seconds = (performance.now() - startedAt) / 1000;
  const result: Result = {
    format: RESULT_FORMAT,
    case: {
      model: parsed.model,
      flow,
      ...setup,
      ...study.timing,
      ...(usesTolerance && { tolerance }),
      ...(method && { method }),
    },
    ...(readout ?? { time: new Float64Array(0), series: {}, final: {}, error: {} }),
    ...(multilevel && { multilevel }),
    ...(reduction && { reduction }),
    properties: model.properties,
    converged,
    warnings,
    info: {
      method: method?.type ?? 'none',
      unknowns,
      seconds,
      threads,
      simd: addon().simd,
      version: VERSION,
    },
  };
  if (failure)
    throw new ConvergenceError(failure, { ...result, converged: false, warnings: [...warnings, failure] });
  meter.finish();
  return result;
}
