// A case's flow, ready to be solved by any method: in a rheometer, or coupled to the momentum equation.
import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import { planExperiment } from '../flows/experiment.js';
import type { Flow } from '../flows/flow.js';
import { refineResolvedFlow, type ResolvedSolution } from '../flows/resolved/refine.js';
import type { ResolvedFlow } from '../flows/resolved/resolved-flow.js';
import type { Timing } from '../flows/timing.js';
import { isPlanar } from '../gradient.js';
import { mapFinal, type Measurement } from '../methods/measurement.js';
import type { ProgressMeter } from '../methods/progress.js';
import type { Model } from '../models/model.js';
import type { KernelOptions } from '../native/kernel.js';
import type { Readout } from '../result.js';
import type { MethodSpec, Pairing } from './pairing.js';

export type Outcome = ResolvedSolution<MethodSpec>;

export interface Task {
  tolerance: number;
  meter: ProgressMeter;
  options: KernelOptions;
}

export interface Study {
  /** With its defaults filled in. */
  timing: Timing;
  /** No method's default tolerance is finer than this. */
  finestDefaultTolerance: number;
  solve(pairing: Pairing, task: Task): Promise<Outcome>;
}

function readoutOf(measurement: Measurement, error: Readout['error'], isPeriodic: boolean): Readout {
  const final: Readout['final'] = mapFinal(measurement, ({ value }) => value);
  if (isPeriodic) Object.assign(final, { regime: 'driven' });
  const standardError = mapFinal(measurement, (quantity) => quantity.standardError);
  const { time, series, isSampled } = measurement;
  return { time: time.slice(), series, final, error, ...(isSampled && { standardError }) };
}

function rheometerStudy(model: Model, flow: Flow, given: Timing): Study {
  if (given.probes) throw unexpected('probes', 'none, since this flow is the same everywhere', given.probes);
  const { experiment, timing } = planExperiment(model, flow, given);
  return {
    timing,
    finestDefaultTolerance: 0,
    async solve(pairing, task) {
      const { definition, spec } = pairing;
      if (spec.planar && !experiment.stages.every(({ kappa }) => isPlanar(kappa))) {
        throw new InputError('method.planar', 'expected a flow in the xy plane, got one with a z part');
      }
      const {
        measurement,
        error = {},
        ...verdict
      } = await definition.solve(spec, { ...task, experiment, support: pairing.support() });
      return {
        ...verdict,
        ...(measurement && { readout: readoutOf(measurement, error, experiment.goal === 'periodic') }),
      };
    },
  };
}

function resolvedStudy(model: Model, flow: ResolvedFlow, given: Timing): Study {
  return {
    timing: flow.plan(given, false).timing,
    finestDefaultTolerance: 1e-3,
    solve(pairing, { tolerance, meter, options }) {
      const { definition, spec } = pairing;
      const support = pairing.support();
      const experiment = flow.plan(given, definition.isSampled);
      // The flow reports its own progress; a step of the field is too short to.
      const request = {
        support,
        dim: model.dim,
        tolerance: undefined,
        options: { ...options, onFraction: undefined },
      };
      return refineResolvedFlow({
        experiment,
        ladder: definition.fieldLadder(spec, { support, stages: experiment.stages, tolerance }),
        createEngine: (method, points) =>
          definition.createEngine({ ...method, planar: true }, { ...request, points }),
        tolerance,
        meter,
      });
    },
  };
}

export function studyOf(model: Model, flow: Flow | ResolvedFlow, timing: Timing): Study {
  return 'plan' in flow ? resolvedStudy(model, flow, timing) : rheometerStudy(model, flow, timing);
}
