import { definitionFor } from '../case/fields.js';
import { caseSchema, type Case } from '../case/schema.js';
import { validate } from '../case/validate.js';
import { ConvergenceError, InputError } from '../errors.js';
import { planExperiment } from '../flows/experiment.js';
import type { FlowDefinition } from '../flows/flow.js';
import { FLOWS } from '../flows/registry.js';
import { isPlanar } from '../gradient.js';
import { mapFinal } from '../methods/measurement.js';
import type { Experiment, Solution } from '../methods/method.js';
import { ProgressMeter } from '../methods/progress.js';
import type { Model } from '../models/model.js';
import { addon } from '../native/addon.js';
import { throwIfAborted } from '../native/kernel.js';
import { at } from '../numeric.js';
import { VERSION } from '../package-info.js';
import { RESULT_FORMAT, type Result } from '../result.js';
import { solveWithBestMethod } from './choose-method.js';
import { readSimulateOptions, type SimulateOptions } from './options.js';
import { pairUp, type MethodSpec } from './pairing.js';

function readingsOf({ measurement, error }: Solution<MethodSpec>, experiment: Experiment) {
  if (!measurement) return { time: new Float64Array(0), series: {}, final: {}, error: {} };
  const final: Result['final'] = mapFinal(measurement, ({ value }) => value);
  if (experiment.goal === 'periodic') Object.assign(final, { regime: 'driven' });
  return {
    time: measurement.time.slice(),
    series: measurement.series,
    final,
    error: error ?? {},
    ...(measurement.isSampled && {
      standardError: mapFinal(measurement, ({ standardError }) => standardError),
    }),
  };
}

function resultOf(
  solution: Solution<MethodSpec>,
  run: { filledCase: Case; model: Model; experiment: Experiment; threads: number; startedAt: number },
): Result {
  const { method, converged, warnings, unknowns } = solution;
  const seconds = (performance.now() - run.startedAt) / 1000;
  return {
    format: RESULT_FORMAT,
    case: { ...run.filledCase, method },
    ...readingsOf(solution, run.experiment),
    properties: run.model.properties,
    converged,
    warnings,
    info: {
      method: method.type,
      unknowns,
      seconds,
      threads: run.threads,
      simd: addon().simd,
      version: VERSION,
    },
  };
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
  const { threads, signal, onProgress } = readSimulateOptions(options);
  const parsed = validate(caseSchema, input, 'case');
  const { model, pairings } = pairUp(parsed.model, parsed.method);
  const flowDefinition: FlowDefinition = definitionFor(FLOWS, parsed.flow);
  const { experiment, timing } = planExperiment(
    model,
    flowDefinition.create(parsed.flow, model.dim, 'flow'),
    parsed,
  );
  if (parsed.method?.planar && !experiment.stages.every(({ kappa }) => isPlanar(kappa))) {
    throw new InputError(
      'method.planar',
      `expected a flow in the xy plane, got ${parsed.flow.type} with a z part`,
    );
  }
  throwIfAborted(signal);

  const tolerance = parsed.tolerance ?? at(pairings, 0).definition.defaultTolerance;
  const meter = new ProgressMeter(onProgress);
  const onFraction = onProgress && meter.update.bind(meter);
  const { solution, failure } = await solveWithBestMethod(
    pairings,
    pairUp(parsed.model, undefined).pairings,
    {
      experiment,
      tolerance,
      meter,
      options: { threads, signal, onFraction },
    },
  );
  throwIfAborted(signal);

  const filledCase = { model: parsed.model, flow: parsed.flow, ...timing, tolerance };
  const result = resultOf(solution, { filledCase, model, experiment, threads, startedAt });
  if (failure)
    throw new ConvergenceError(failure, {
      ...result,
      converged: false,
      warnings: [...result.warnings, failure],
    });
  meter.finish();
  return result;
}
