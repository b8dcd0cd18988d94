// Solves a case whose flow is planned, in the model's own units.
import type { z } from 'zod';

import type { caseSchema } from './case-schema.js';
import type { Flow } from '../flows/flow.js';
import type { ResolvedFlow } from '../flows/resolved/resolved-flow.js';
import { ProgressMeter } from '../methods/progress.js';
import type { Model } from '../models/model.js';
import type { Setup } from '../models/setup.js';
import { addon } from '../native/addon.js';
import { throwIfAborted } from '../native/calls.js';
import type { KernelOptions } from '../native/kernel.js';
import { VERSION } from '../package-info.js';
import { RESULT_FORMAT, type Result } from '../result.js';
import { withMeasuredBias } from './bias.js';
import { solveWithBestMethod } from './choose-method.js';
import type { SimulateOptions } from './options.js';
import { ofFields, pairUp, pairingsAmong, type Pairing } from './pairing.js';
import { studyOf } from './study.js';

export type ParsedCase = z.output<typeof caseSchema>;
export type RunOptions = SimulateOptions & Omit<KernelOptions, 'onFraction'>;

/** With the reason, if it did not meet its tolerance. */
export interface Solved {
  result: Result;
  failure?: string | undefined;
  /** Whether a checkpoint had it whole. */
  wasStored?: boolean;
}

function setupOf({ initial, observe, distribution }: ParsedCase) {
  return {
    ...(initial && { initial }),
    ...(observe && { observe }),
    ...(distribution && { distribution }),
  } satisfies Setup;
}

/** The case's model, with `method` or else all the methods that it can use. */
export function pairCase(
  parsed: ParsedCase,
  method: ParsedCase['method'],
): { model: Model; pairings: Pairing[] } {
  const diffusivity = 'polymerDiffusivity' in parsed.flow ? parsed.flow.polymerDiffusivity : 0;
  return pairUp(parsed.model, method, setupOf(parsed), diffusivity);
}

export async function solveCase(
  parsed: ParsedCase,
  { model, pairings: asked }: ReturnType<typeof pairCase>,
  planned: Flow | ResolvedFlow,
  { threads, signal, onProgress, recorder, ranks }: RunOptions,
): Promise<Solved> {
  const ownMethods = 'plan' in planned ? planned.own?.methods : undefined;
  const everyPairing = ownMethods
    ? pairingsAmong(parsed.model, ownMethods)
    : parsed.method
      ? pairCase(parsed, undefined).pairings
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
    options: { threads, signal, recorder, ranks, onFraction: onProgress && meter.update.bind(meter) },
  };
  const { solution, failure } = await solveWithBestMethod(study, pairings, suited(everyPairing), task);
  throwIfAborted(signal);

  const { method, flowKeys, readout, unknowns, converged, warnings, multilevel, reduction } = solution;
  const usesTolerance = task.isToleranceGiven || !first?.definition.ownAim?.(first.spec);
  const result: Result = {
    format: RESULT_FORMAT,
    case: {
      model: parsed.model,
      flow: Object.assign({ ...parsed.flow }, study.flowDefaults, flowKeys),
      ...setupOf(parsed),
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
      seconds: 0,
      threads,
      simd: addon().simd,
      version: VERSION,
    },
  };
  return { result, failure };
}
