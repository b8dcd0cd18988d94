// Where rods end up in a constant flow. They may have several steady states, or move for ever.
import { unexpected } from '../../case/validate.js';
import type { Measurement } from '../../methods/measurement.js';
import type { Experiment } from '../../methods/method.js';
import type { Rheometer } from '../../methods/rheometer.js';
import { Trace } from '../../methods/trace.js';
import type { Stage } from '../../models/model.js';
import type { Rods } from '../../models/rods.js';
import { Breakdown } from '../../native/kernel.js';
import { linspace, roughly } from '../../numeric.js';
import { meanStresses } from '../periodic.js';
import { NO_OUTPUTS, mergeTimes, rowsOf, summarise, type Gauges, type Protocol } from '../readings.js';
import { DELICATE_TOLERANCE } from '../settling.js';
import { outputTimes } from '../timing.js';
import type { Cycle } from './cycles.js';
import { regimeOf } from './regime.js';
import { Watch } from './watch.js';

/** Of the trapezoidal rule over a cycle, at least. It is a multiple of the default spacing of the outputs. */
const FEWEST_NODES = 400;
/** The parts of an aperiodic run whose means are taken as independent. */
const BLOCKS = 16;
const ONLY_ROW = Int32Array.of(0);

class Attractor {
  readonly #protocol: Protocol;

  /** @param samples Those of a periodic state. None if the case asks for a steady one. */
  constructor(
    readonly stage: Stage,
    readonly rods: Rods,
    gauges: Gauges,
    readonly samples: number | number[] | undefined,
  ) {
    this.#protocol = { ...gauges, outputs: NO_OUTPUTS, floor: 1 };
  }

  async measure(rheometer: Rheometer, tolerance: number): Promise<Measurement> {
    const { steadySolve = 'direct', settings } = rheometer.setup;
    if (steadySolve === 'direct')
      return this.#atRest(await rheometer.solveSteady(this.stage.kappa), rheometer, 0);
    // Returns cannot agree better than the steps do. Cells, which have no tolerance, jitter by more.
    const stepTolerance = Number(settings['stepTolerance'] ?? 0);
    const isDelicate = this.rods.mayOrderInPlane && stepTolerance > 0;
    const wanted = Math.min(tolerance, isDelicate ? DELICATE_TOLERANCE : Infinity) / 4;
    const watch = new Watch(rheometer, this.stage, this.rods, Math.max(wanted, 10 * stepTolerance, 1e-11));
    const fate = await watch.run();
    switch (fate.kind) {
      case 'steady':
        return this.#atRest(fate.trace, rheometer, fate.remainder);
      case 'unstable':
        throw new Breakdown(
          'unsteady',
          `no stable steady state is reached. The symmetry of the start holds the rods in one from which any disturbance grows at the rate ${roughly(fate.growthRate)}. Start them nematic, about a tilted director`,
        );
      case 'cycle':
        return this.#refuseIfSteady(
          await this.#overCycle(watch, fate),
          `, with the period ${roughly(fate.period)}`,
        );
      case 'aperiodic':
        return this.#refuseIfSteady(await this.#overLongRun(watch), '');
    }
  }

  #refuseIfSteady(measurement: Measurement, detail: string): Measurement {
    if (this.samples !== undefined) return measurement;
    const motion = `The motion is ${measurement.regime ?? ''}${detail}`;
    throw new Breakdown(
      'unsteady',
      `no steady state exists for this start. ${motion}. Give an end time, or in a homogeneous flow ask for "periodic"`,
    );
  }

  #withMeans(nodes: Int32Array): Protocol {
    return { ...this.#protocol, further: (trace) => ({ final: meanStresses(trace, nodes), warnings: [] }) };
  }

  #atRest(trace: Trace, rheometer: Rheometer, remainder: number): Measurement {
    const solverError = rheometer.takeSolverError();
    if (this.samples === undefined) return { ...summarise(trace, this.#protocol, solverError), remainder };
    const regime = regimeOf(trace, this.stage.kappa, this.rods.law.dim);
    return { ...summarise(trace, this.#withMeans(ONLY_ROW), solverError), remainder, regime };
  }

  async #overCycle(watch: Watch, { period, start, remainder }: Cycle): Promise<Measurement> {
    const wait = period - ((watch.elapsed - start) % period);
    await watch.observe(wait, linspace(0, wait, Math.ceil(wait / watch.spacing) + 1), [0.9, 0.95]);
    // The times are merged as phases, so that runs whose periods differ a little have the same rows.
    const samples = this.samples ?? 2;
    const time = outputTimes(samples, period);
    const outputPhases =
      typeof samples === 'number' ? linspace(0, 1, samples) : time.map((value) => value / period);
    const doublings = Math.max(0, Math.ceil(Math.log2((4 * period) / watch.spacing / FEWEST_NODES)));
    const nodePhases = linspace(0, 1, FEWEST_NODES * 2 ** doublings + 1);
    const { times: phases, outputs } = mergeTimes(outputPhases, nodePhases);
    const trace = await watch.observe(
      period,
      phases.map((phase) => phase * period),
      [0.95, 1],
    );

    const protocol = {
      ...this.#withMeans(rowsOf(nodePhases.subarray(0, -1), phases)),
      outputs: { ...outputs, time },
    };
    const measurement = summarise(trace, protocol, watch.rheometer.takeSolverError());
    measurement.final['period'] = {
      value: period,
      standardError: 0,
      tensor: 1,
      gain: period / (measurement.scale[1] ?? 1),
    };
    // Fibres on Jeffery's orbits pass through isotropy, where they have no director to follow.
    const { kappa } = this.stage;
    const regime = this.rods.orbitsIn(kappa) ? 'tumbling' : regimeOf(trace, kappa, this.rods.law.dim);
    return { ...measurement, regime, period, remainder };
  }

  /** As long again as the watch has lasted. The means of its parts stand for replicas. */
  async #overLongRun(watch: Watch): Promise<Measurement> {
    const waited = watch.elapsed;
    const perBlock = Math.ceil(waited / watch.spacing / BLOCKS);
    const nodeTimes = linspace(0, waited, BLOCKS * perBlock + 1).subarray(1);
    const { times, outputs } = mergeTimes(outputTimes(this.samples ?? 2, waited), nodeTimes);
    const trace = await watch.observe(waited, times, [0.9, 1]);
    const blocks = new Trace(1, new Float64Array(BLOCKS).fill(1 / BLOCKS), trace.observables);
    rowsOf(nodeTimes, times).forEach((row, node) => {
      const first = Math.floor(node / perBlock) * trace.observables;
      trace
        .slice(row, row + 1)
        .forEach(
          (value, i) => (blocks.values[first + i] = (blocks.values[first + i] ?? 0) + value / perBlock),
        );
    });
    const { time, series } = summarise(trace, { ...this.#protocol, outputs }, [0, 0]);
    const warning = `The motion had not repeated by time ${roughly(waited)}. \`final\` holds its means over as long again, whose error is statistical and not bound by the tolerance.`;
    return {
      ...summarise(blocks, this.#withMeans(ONLY_ROW), [0, 0]),
      time,
      series,
      regime: 'aperiodic',
      warnings: [warning],
    };
  }
}

/**
 * @param averaged The steady experiment that a sampling method runs instead.
 * @param samples Those of a periodic state. None if the case asks for a steady one.
 */
export function attractorExperiment(
  averaged: Experiment,
  stage: Stage,
  rods: Rods,
  gauges: Gauges,
  samples?: number | number[],
): Experiment {
  const attractor = new Attractor(stage, rods, gauges, samples);
  return {
    ...averaged,
    goal: samples === undefined ? 'steady' : 'periodic',
    watches: true,
    measure(rheometer, tolerance, twin) {
      if (!rheometer.setup.sampling) return attractor.measure(rheometer, tolerance);
      if (samples === undefined) return averaged.measure(rheometer, tolerance, twin);
      const remedy = 'Noise hides whether a path repeats; give an end time, or leave out method';
      throw unexpected(
        'time',
        'an end time or "steady" for a sampling method in this flow',
        'periodic',
        remedy,
      );
    },
  };
}
