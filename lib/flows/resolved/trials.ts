// Runs a resolved flow at any levels of refinement, and remembers what it has run.
import { COMPONENTS } from '../../gradient.js';
import type { Engine, FieldLadder } from '../../methods/method.js';
import type { ProgressMeter } from '../../methods/progress.js';
import { Breakdown } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import type { Knob, Resolution, ResolvedExperiment, Survey } from './resolved-flow.js';
import { combineSurveys, mean, standardErrorOfMean } from './survey.js';

/** `material` refines the method's own resolution, and `paths` its sample. */
export type Levels = Record<keyof Resolution | 'material' | 'paths', number>;

export interface Trial<Spec> {
  resolution: Resolution;
  method: Spec;
  unknowns: number;
  survey: Survey;
  standardError?: Survey;
}

export interface Coupling<Spec> {
  experiment: ResolvedExperiment;
  ladder: FieldLadder<Spec>;
  createEngine(spec: Spec, points: number): Engine<Spec>;
  tolerance: number;
  meter: ProgressMeter;
}

/** Nominal seconds: the most that one trial may cost, and the cost of a step and of each unknown in it. */
const COST = { trial: 60, step: 1e-4, unknown: 4e-9 };

function valueOf(knob: Knob, level: number): number {
  return knob.fixed ?? knob.at(level);
}

export class Trials<Spec> {
  readonly #done = new Map<string, Trial<Spec> | Breakdown>();

  constructor(readonly coupling: Coupling<Spec>) {}

  async at(levels: Levels): Promise<Trial<Spec> | Breakdown> {
    const key = JSON.stringify(levels);
    let outcome = this.#done.get(key);
    outcome ??= await this.#run(levels).catch((error: unknown) => {
      if (error instanceof Breakdown) return error;
      throw error;
    });
    this.#done.set(key, outcome);
    return outcome;
  }

  async #run(levels: Levels): Promise<Trial<Spec>> {
    const { experiment, ladder, meter } = this.coupling;
    const { points, steps } = experiment.knobs;
    const resolution = { points: valueOf(points, levels.points), steps: valueOf(steps, levels.steps) };
    const size = `${resolution.points} points and ${resolution.steps} steps`;
    if (resolution.points > points.most || resolution.steps > steps.most) {
      throw new Breakdown('tooCostly', `${size} would be past the limit. ${experiment.cheaper}`);
    }
    const method = ladder.at(levels.material, levels.paths, experiment.longestStep(resolution));
    const batches = ladder.batchesOf(method);
    meter.beginPass(size, 0.12);

    const surveys = [];
    let unknowns = 0;
    for (const [index, batch] of batches.entries()) {
      meter.beginCall(index / batches.length, (index + 1) / batches.length);
      const engine = this.coupling.createEngine(batch, resolution.points);
      try {
        unknowns = batches.length * resolution.points * engine.rows;
        const seconds = resolution.steps * (batches.length * COST.step + unknowns * COST.unknown);
        if (steps.fixed === undefined && seconds > COST.trial) {
          throw new Breakdown('tooCostly', `${size} would cost too much. ${experiment.cheaper}`);
        }
        surveys.push(await this.#survey(resolution, engine));
      } finally {
        engine.dispose();
      }
    }
    if (surveys.length === 1) return { resolution, method, unknowns, survey: at(surveys, 0) };
    const standardError = combineSurveys(surveys, standardErrorOfMean);
    return { resolution, method, unknowns, survey: combineSurveys(surveys, mean), standardError };
  }

  #survey(resolution: Resolution, engine: Engine<Spec>): Promise<Survey> {
    const { experiment, meter } = this.coupling;
    const tensors = [0, 1].map(() => new Float64Array(resolution.points * COMPONENTS.length));
    const advance = (kappa: Float64Array, dt: number): Promise<void> => engine.advance(kappa, dt, tensors);
    return experiment.run(resolution, { tensors, advance }, (share) => {
      meter.update(share);
    });
  }
}
