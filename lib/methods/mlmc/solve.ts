// Multilevel Monte Carlo in a homogeneous flow.
import { unexpected } from '../../case/validate.js';
import { Breakdown } from '../../native/kernel.js';
import { largestMagnitude } from '../../numeric.js';
import { noSolution } from '../attempt.js';
import { chooseEstimator } from '../brownian/estimator.js';
import { estimatorWarnings, stressChoices, withDefaults } from '../brownian/options.js';
import { groupCount, remedyFor } from '../brownian/sampler.js';
import { MOST_STALLS } from '../brownian/search.js';
import type { Measurement } from '../measurement.js';
import type { Problem, Solution } from '../method.js';
import { aimOf } from './aim.js';
import { CLEAR } from './analysis.js';
import { Driver, type Run } from './driver.js';
import { AVERAGING, coarsestStep, hierarchyOf, type Planned } from './hierarchy.js';
import type { Spec } from './schema.js';
import { clearDrift, multilevelSolution } from './solution.js';
import { LevelSource } from './source.js';

const TRIAL_PATHS = 512;
/** The series of noise of the trials, which no batch of a run reaches. */
const TRIAL_SERIES = 2 ** 23;
/** How often the wait for a steady or periodic state is lengthened. */
const MOST_WAITS = 4;

function checkAgainstFlow(spec: Spec, { experiment }: Problem<'mlmc'>): void {
  const { steadyState, contractionRate, levelPaths, epsilon, scheme, stress } = spec;
  const isSteady = experiment.goal === 'steady';
  if (steadyState && !isSteady)
    throw unexpected('method.steadyState', 'none, since time is not "steady"', steadyState);
  if (contractionRate !== undefined && steadyState !== 'growing-horizon')
    throw unexpected(
      'method.contractionRate',
      'none, since method.steadyState is not growing-horizon',
      contractionRate,
    );
  if (scheme === 'adaptive-euler' && stress === 'giesekus' && !isSteady)
    throw unexpected(
      'method.stress',
      'kramers, since adaptive steps have no grid to differentiate on',
      stress,
    );
  if (!levelPaths) return;
  if (epsilon !== undefined)
    throw unexpected('method.epsilon', 'none, since method.levelPaths fixes the resolution', epsilon);
  const groups = groupCount(experiment.observations);
  const odd = levelPaths.findIndex((paths) => paths % groups !== 0);
  if (odd >= 0) throw unexpected(`method.levelPaths[${odd}]`, `a multiple of ${groups}`, levelPaths[odd]);
}

class Multilevel {
  #method: Planned;
  /** How often the wait has been lengthened. */
  #waits = 0;

  constructor(
    readonly spec: Spec,
    readonly problem: Problem<'mlmc'>,
  ) {
    const { support, experiment } = problem;
    const options = withDefaults(spec, support, experiment.goal === 'steady');
    this.#method = { ...options, ...coarsestStep(options, support, experiment) };
  }

  async solve(): Promise<Solution<Spec>> {
    for (let stalls = 0; ; stalls++) {
      try {
        return this.#solutionOf(await this.#runUntilSettled());
      } catch (error) {
        if (!(error instanceof Breakdown)) throw error;
        if (error.reason !== 'stalled' || this.spec.dt !== undefined || stalls === MOST_STALLS)
          return noSolution(
            this.spec,
            `${error.message}. ${remedyFor(error, 'Shorten the time or lower the rate')}`,
          );
        const { dt, stepStrain = Infinity } = this.#method;
        this.#method = { ...this.#method, dt: dt / 2, stepStrain: stepStrain / 2 };
      }
    }
  }

  async #runUntilSettled(): Promise<Run> {
    const { epsilon = Infinity, levelPaths, dt, scheme, steadyState } = this.spec;
    const { tolerance, isToleranceGiven, experiment } = this.problem;
    await this.#chooseEstimator();
    const periodic = experiment.goal === 'periodic' ? await this.#trial(this.#method) : undefined;
    const aim = aimOf(epsilon, epsilon === Infinity || isToleranceGiven ? tolerance : Infinity);
    for (; ; this.#waits++) {
      // A trial's noise hides the end of the transient, so the levels wait a window longer.
      const settling = periodic?.settling && {
        ...periodic.settling,
        windows: periodic.settling.windows + 1 + this.#waits,
      };
      const pattern = periodic && settling && { ...periodic, settling };
      const driver = new Driver(this.#source(this.#method, 0, pattern), aim);
      if (levelPaths) return driver.runFixed(levelPaths);
      const run = await driver.run(
        dt === undefined && scheme !== 'adaptive-euler' && steadyState !== 'growing-horizon',
      );
      if (run.shortfall || largestMagnitude(clearDrift(run.analysis, CLEAR)) <= 1e-12) return run;
      if (this.#waits === MOST_WAITS) throw new Breakdown('tooCostly', 'the stress had not settled');
    }
  }

  #source(method: Planned, firstSeries: number, pattern?: Measurement): LevelSource {
    const { support, experiment } = this.problem;
    const hierarchy = hierarchyOf(method, support, experiment, AVERAGING.delay * 3 ** this.#waits);
    return new LevelSource(this.problem, { ...hierarchy, pattern }, firstSeries);
  }

  async #trial(method: Planned): Promise<Measurement> {
    const source = this.#source(method, TRIAL_SERIES);
    return (await source.batch(0, false, TRIAL_PATHS, source.groups)).measurement;
  }

  async #chooseEstimator(): Promise<void> {
    const { support, experiment } = this.problem;
    const choices = stressChoices(this.spec, support, experiment.goal === 'steady');
    const isChosen = this.spec.levelPaths !== undefined;
    const estimator = await chooseEstimator(
      isChosen ? [choices[0]] : choices,
      this.spec.controlVariate ?? (isChosen || this.spec.scheme === 'adaptive-euler' ? false : undefined),
      (candidate) => this.#trial({ ...this.#method, ...candidate }),
    );
    this.#method = { ...this.#method, ...estimator };
  }

  #solutionOf(run: Run): Solution<Spec> {
    const { support, experiment } = this.problem;
    const { dt, stepStrain = Infinity, ...chosen } = this.#method;
    // The step stays as the case gave it: were it filled in, a second run would not choose as this one did.
    const method = { ...this.spec, ...chosen };
    const rate = largestMagnitude(experiment.stages.flatMap(({ kappa }) => kappa));
    const longestStep = Math.min(dt, stepStrain / rate) / method.refinement ** run.lowest;
    const solution = multilevelSolution(method, run, {
      rowsPerPath: support.links * support.dim,
      longestStep,
    });
    return {
      ...solution,
      ...(method.levelPaths && { converged: null }),
      warnings: [...estimatorWarnings(method, support), ...solution.warnings],
    };
  }
}

export function solveMultilevel(spec: Spec, problem: Problem<'mlmc'>): Promise<Solution<Spec>> {
  checkAgainstFlow(spec, problem);
  return new Multilevel(spec, problem).solve();
}
