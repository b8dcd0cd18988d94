// Runs a resolved flow at any levels of refinement, and remembers what it has run.
import { COMPONENTS } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Engine, FieldLadder } from '../../methods/method.js';
import type { ProgressMeter } from '../../methods/progress.js';
import { Breakdown, type KernelOptions } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import type { Knob, Resolution, ResolvedExperiment, Survey } from './resolved-flow.js';
import { pool } from './survey.js';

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
  /** The names of the material's tensors, the stress first. */
  tensors: readonly string[];
  tolerance: number;
  meter: ProgressMeter;
  options: KernelOptions;
}

/** How one of the independent runs of a trial ended, as plain data. */
type BatchOutcome = { index: number } & (
  { survey: Survey; unknowns: number } | { reason: Breakdown['reason']; message: string }
);

/** Nominal seconds of each of the material's unknowns in a step. */
const UNKNOWN_COST = 4e-9;

function valueOf(knob: Knob | undefined, level: number): number {
  return knob ? (knob.fixed ?? knob.at(level)) : 1;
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

  /** Why a run at these levels is out of reach, if it is. */
  obstacleAt(levels: Levels, mostSeconds = this.coupling.experiment.mostSeconds): string | undefined {
    const { experiment, ladder } = this.coupling;
    if (ladder.end && levels.material > ladder.end.level) return ladder.end.remedy;
    const { resolution, method } = this.#choicesAt(levels);
    const { label, points, steps, flowSeconds, isPastLimit } = experiment.workloadOf(resolution);
    const batches = ladder.batchesOf(method);
    const ofBatch = points * Math.max(...batches.slice(0, 1).map((batch) => this.#rowsOf(batch)));
    if (isPastLimit || ofBatch * Float64Array.BYTES_PER_ELEMENT > LIMITS.memoryBytes / 2) {
      return `${label} would be past the limit. ${experiment.cheaper}`;
    }
    // A case that fixes its steps has chosen its own cost.
    const { space, time } = experiment.knobs;
    const isChosen =
      (time ?? space)?.fixed !== undefined && (!experiment.isCostly || space?.fixed !== undefined);
    const seconds = batches.length * (flowSeconds + steps * (ladder.substeps ?? 1) * ofBatch * UNKNOWN_COST);
    return isChosen || seconds <= mostSeconds
      ? undefined
      : `${label} would cost too much. ${experiment.cheaper}`;
  }

  #choicesAt(levels: Levels): { resolution: Resolution; method: Spec } {
    const { experiment, ladder } = this.coupling;
    const { space, time } = experiment.knobs;
    const resolution = { space: valueOf(space, levels.space), time: valueOf(time, levels.time) };
    return {
      resolution,
      method: ladder.at(levels.material, levels.paths, experiment.longestStep(resolution)),
    };
  }

  #rowsOf(method: Spec): number {
    const engine = this.coupling.createEngine(method, 1);
    const { rows } = engine;
    engine.dispose();
    return rows;
  }

  async #run(levels: Levels): Promise<Trial<Spec>> {
    const { experiment, ladder, meter } = this.coupling;
    const obstacle = this.obstacleAt(levels);
    if (obstacle) throw new Breakdown('tooCostly', obstacle);
    const { resolution, method } = this.#choicesAt(levels);
    const { label, flowUnknowns } = experiment.workloadOf(resolution);
    meter.beginPass(label, 0.12);

    const surveys = [];
    let unknowns = 0;
    for (const outcome of await this.#runBatches(resolution, ladder.batchesOf(method))) {
      if ('reason' in outcome) throw new Breakdown(outcome.reason, outcome.message);
      unknowns += outcome.unknowns + flowUnknowns;
      surveys.push(outcome.survey);
    }
    if (surveys.length === 1) return { resolution, method, unknowns, survey: at(surveys, 0) };
    return { resolution, method, unknowns, ...pool(surveys, (survey) => experiment.derive?.(survey) ?? {}) };
  }

  /** In order, and at least up to the first that breaks down. The ranks of an MPI job take them in turn. */
  async #runBatches(resolution: Resolution, batches: readonly Spec[]): Promise<BatchOutcome[]> {
    const { experiment, tolerance, meter, options } = this.coupling;
    const { timing, stages } = experiment;
    const ranks = batches.length > 1 ? options.ranks : undefined;
    const { rank = 0, size = 1 } = ranks ?? {};
    const own: BatchOutcome[] = [];
    for (const [index, batch] of batches.entries()) {
      if (index % size !== rank) continue;
      meter.beginCall((index - rank) / batches.length, Math.min(1, (index - rank + size) / batches.length));
      const run = (): Promise<BatchOutcome> => this.#runBatch(index, resolution, batch);
      const outcome = await (options.recorder?.remember(
        { timing, stages, tolerance, resolution, batch },
        run,
      ) ?? run());
      own.push(outcome);
      if ('reason' in outcome) break;
    }
    const all = ranks ? await ranks.combine(own, (lower, higher) => [...lower, ...higher]) : own;
    return all.sort((one, other) => one.index - other.index);
  }

  async #runBatch(index: number, resolution: Resolution, batch: Spec): Promise<BatchOutcome> {
    const points = this.coupling.experiment.pointsAt(resolution);
    const engine = this.coupling.createEngine(batch, points);
    try {
      return {
        index,
        unknowns: points * engine.rows,
        survey: await this.#survey(resolution, points, engine),
      };
    } catch (error) {
      if (error instanceof Breakdown) return { index, reason: error.reason, message: error.message };
      throw error;
    } finally {
      engine.dispose();
    }
  }

  #survey(resolution: Resolution, points: number, engine: Engine<Spec>): Promise<Survey> {
    const { experiment, meter, options } = this.coupling;
    const tensors = this.coupling.tensors.map(() => new Float64Array(points * COMPONENTS.length));
    const advance = (kappa: Float64Array, dt: number, finalKappa?: Float64Array): Promise<void> =>
      engine.advance(kappa, dt, tensors, finalKappa);
    return experiment.run(resolution, { tensors, advance, field: engine.settings, options }, (share) => {
      meter.update(share);
    });
  }
}
