// A case's flow, ready to be solved by any method: in a rheometer, or coupled to the momentum equation.
import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import { planExperiment } from '../flows/experiment.js';
import type { Flow } from '../flows/flow.js';
import { readingsOf } from '../flows/readings.js';
import { NO_MATERIAL } from '../flows/resolved/no-material.js';
import { refineResolvedFlow } from '../flows/resolved/refine.js';
import type { ResolvedExperiment, ResolvedFlow } from '../flows/resolved/resolved-flow.js';
import type { ResolvedSolution } from '../flows/resolved/solution.js';
import { refuseFieldOutputs, type Timing } from '../flows/timing.js';
import { transientExperiment } from '../flows/transient.js';
import { isPlanar } from '../gradient.js';
import { densityRequest, densityWarnings } from '../methods/distribution.js';
import type { Experiment } from '../methods/method.js';
import type { ProgressMeter } from '../methods/progress.js';
import { tensorNames, type Model } from '../models/model.js';
import { startsAtRest, type Setup } from '../models/setup.js';
import type { KernelOptions } from '../native/kernel.js';
import { at } from '../numeric.js';
import type { MethodSpec, Pairing } from './pairing.js';
import { confirmSteadyState, steadyShearStress } from './steady-check.js';
import { readoutOf } from './readout.js';

export type Outcome<Spec = MethodSpec> = ResolvedSolution<Spec>;

export interface Task {
  tolerance: number;
  isToleranceGiven: boolean;
  isSearching?: boolean;
  meter: ProgressMeter;
  options: KernelOptions;
}

export interface Study {
  /** With its defaults filled in. */
  timing: Timing;
  /** Those of the flow's keys that depend on the rest of the case. */
  flowDefaults: Record<string, unknown>;
  /** No method's default tolerance is finer than this. */
  finestDefaultTolerance: number;
  sampledDefaultTolerance?: number | undefined;
  isResolved: boolean;
  /** Whether a run is cheap enough to try the model's next method unasked. */
  triesOtherMethods: boolean;
  refusesSampling?: boolean;
  solve(pairing: Pairing, task: Task): Promise<Outcome>;
  /** For a model with no microstructure, and so no method. */
  solveAlone(task: Task): Promise<Outcome<undefined>>;
}

function checkPlanar(spec: MethodSpec, isFlowPlanar: boolean): void {
  if (spec.planar && !isFlowPlanar)
    throw new InputError('method.planar', 'expected a flow in the xy plane, got one with a z part');
}

function rheometerStudy(model: Model, flow: Flow, given: Timing & Setup, [usual]: readonly Pairing[]): Study {
  const refuseSolvent = (): never => {
    throw new InputError(
      'flow.type',
      'expected a resolved flow for model newtonian, which has no polymer to stress',
    );
  };
  if (!model.microstructure) refuseSolvent();
  refuseFieldOutputs(given);
  if (given.probes) throw unexpected('probes', 'none, since this flow is the same everywhere', given.probes);
  const { experiment, timing } = planExperiment(model, flow, given, given);
  if (given.distribution) experiment.density = densityRequest(given.distribution, model);
  return {
    timing,
    flowDefaults: {},
    finestDefaultTolerance: 0,
    isResolved: false,
    triesOtherMethods: true,
    refusesSampling: experiment.goal === 'periodic' && at(experiment.stages, 0).omega === 0,
    solveAlone: refuseSolvent,
    async solve(pairing, task) {
      const { definition, spec } = pairing;
      checkPlanar(
        spec,
        experiment.stages.every(({ kappa }) => isPlanar(kappa)),
      );
      if (experiment.density && definition.type === 'mlmc')
        throw unexpected('distribution', 'none from method mlmc', given.distribution, 'Use method brownian');
      const isSmooth = ['spectral', 'closure'].includes(definition.type);
      if (experiment.density?.isProjected === false && !isSmooth)
        throw unexpected(
          'distribution.project',
          `true for method ${definition.type}`,
          false,
          'Only spectral and closure give a cube',
        );
      const isChecked = experiment.goal !== 'steady' || isSmooth;
      const doubts = isChecked
        ? []
        : await confirmSteadyState(model, at(experiment.stages, 0).kappa, usual, task);
      const solution = await definition.solve(spec, { ...task, experiment, support: pairing.support() });
      const { measurement, warnings } = solution;
      if (!measurement) return solution;
      const ofDensity = measurement.density ? densityWarnings(measurement.density) : [];
      return {
        ...solution,
        warnings: [...warnings, ...measurement.warnings, ...doubts, ...ofDensity],
        readout: readoutOf(measurement, solution),
      };
    },
  };
}

/** In the longest relaxation time. */
const PILOT_TIME = 4;

/** The start of what a resolved flow does to its most strained material. */
function pilotExperiment(model: Model, { stages }: ResolvedExperiment): Experiment {
  const stage = at(stages, 0);
  const time = Math.min(stage.duration, PILOT_TIME * model.pace.longestTime);
  return transientExperiment([{ ...stage, duration: time }], time, Float64Array.of(time), {
    readings: readingsOf(model, []),
  });
}

function resolvedStudy(
  model: Model,
  flow: ResolvedFlow,
  given: Timing & Setup,
  [usual]: readonly Pairing[],
): Study {
  const { initial, observe = [] } = given;
  const { description = 'a resolved flow', isPlanar: planar = true } = flow;
  if (!startsAtRest(given) && !model.rods)
    throw unexpected('initial.type', `equilibrium in ${description}`, initial?.type);
  if (model.rods?.start.slice(3).some((component) => component !== 0))
    throw unexpected('initial', `an orientation whose axes are x, y and z in ${description}`, initial);
  if (given.distribution) throw unexpected('distribution', `none in ${description}`, given.distribution);
  if (observe.length > 0) throw unexpected('observe', `none in ${description}`, observe);
  const { defaults: flowDefaults = {} } = flow;
  const finestDefaultTolerance =
    (given.time === 'steady' ? undefined : flow.startUpDefaultTolerance) ?? flow.finestDefaultTolerance;
  const couple = ({ tolerance, meter, options }: Task, isSampled: boolean) => ({
    experiment: flow.plan(given, { tolerance, isSampled }),
    tensors: tensorNames(model),
    tolerance,
    meter,
    // The flow reports its own progress; a step of the field is too short to.
    options: { ...options, onFraction: undefined },
  });
  // As for a sampling method, since that takes every key of a flow.
  const { timing, isCostly } = flow.plan(given, {
    tolerance: finestDefaultTolerance,
    isSampled: flow.own !== undefined,
  });
  return {
    timing,
    isResolved: true,
    triesOtherMethods: !isCostly && !flow.own,
    sampledDefaultTolerance: flow.sampledDefaultTolerance,
    flowDefaults,
    finestDefaultTolerance,
    solveAlone: (task) => refineResolvedFlow({ ...couple(task, false), ...NO_MATERIAL }),
    async solve(pairing, task) {
      const { definition, spec } = pairing;
      checkPlanar(spec, planar);
      const coupling = couple(task, definition.isSampled);
      if (flow.own)
        return refineResolvedFlow({ ...coupling, ...flow.own.materialFor(spec, coupling.experiment) });
      const support = pairing.support();
      const request = { support, dim: model.dim, tolerance: undefined, options: coupling.options };
      const { experiment } = coupling;
      const { time } = experiment.knobs;
      // Only a channel has an endless stage: some of its material stays at that rate.
      const { kappa, duration } = at(experiment.stages, 0);
      if (duration === Infinity && definition.type !== 'closure')
        await confirmSteadyState(model, kappa, usual, task);
      const doubts =
        model.isMelt && usual
          ? await experiment.flowCurveWarnings?.((rate) => steadyShearStress(model, rate, usual, task))
          : [];
      const solution = await refineResolvedFlow({
        ...coupling,
        ladder: await definition.fieldLadder(spec, {
          support,
          stages: experiment.stages,
          tolerance: task.tolerance,
          firstStep: experiment.longestStep({ space: NaN, time: time?.fixed ?? time?.at(0) ?? NaN }),
          rig: { ...task, options: coupling.options, experiment: pilotExperiment(model, experiment) },
        }),
        createEngine: (method, points) =>
          definition.createEngine({ ...method, planar }, { ...request, points }),
      });
      return { ...solution, warnings: [...(doubts ?? []), ...solution.warnings] };
    },
  };
}

/** @param usable The model's methods, the default first. */
export function studyOf(
  model: Model,
  flow: Flow | ResolvedFlow,
  timing: Timing & Setup,
  usable: readonly Pairing[],
): Study {
  return 'plan' in flow
    ? resolvedStudy(model, flow, timing, usable)
    : rheometerStudy(model, flow, timing, usable);
}
