// What a spectral run will cost. Costs are in nominal seconds, from counts of operations alone, so that no
// choice depends on the speed or load of the machine.
import type { Stage } from '../../models/model.js';
import { addon, type Settings } from '../../native/addon.js';
import { at, largestMagnitude, sum } from '../../numeric.js';
import type { Experiment } from '../method.js';

export interface BasisSize {
  unknowns: number;
  /** Multiplications in one relaxation step. */
  radialEntries: number;
  factorEntries: number;
  factorFlops: number;
}

export interface Cost {
  /** Whether constant stages factorise the whole operator, instead of splitting off the flow term. */
  factorise: boolean;
  /** Whether any stage takes split steps. */
  splits: boolean;
  seconds: number;
  secondsPerStep: number;
  bytes: number;
}

const TERMS_PER_STEP = 11;
/** A stage takes one factorisation, and as many solves for its Krylov space as so many steps would. */
const IMPLICIT_STEPS_PER_STAGE = 7;
const MOST_KRYLOV_VECTORS = 240;
/** Where that space fails, and the whole system takes the steps. */
const STEPS_PER_FACTORISATION = 5;
const EULER_STEPS_PER_STEP = 21;
/** How long a periodic state typically takes to settle by waiting, and by shooting. */
const SETTLING_TIME = 15;
const SHOOTING_CYCLES = 20;

export function basisSize(settings: Settings): BasisSize {
  const size = addon().evaluate({ ...settings, formula: 'spectral-size' });
  return {
    unknowns: at(size, 0),
    radialEntries: at(size, 1),
    factorEntries: at(size, 2),
    factorFlops: at(size, 3),
  };
}

/** The memory of the radial matrices and one block's work arrays. Split steps also cache a dozen inverses. */
export function operatorBytes(size: BasisSize, degree: number, dim: number, splits: boolean): number {
  const radialMatrixEntries = (degree / 2) ** (dim === 1 ? 2 : 3) / 3;
  return 8 * (splits ? 14 : 1) * radialMatrixEntries + (splits ? 1200 : 600) * size.unknowns;
}

/** The explicit flow term limits the step to about 1.5 / (rate × degree). */
function splitSteps({ kappa, omega, duration }: Stage, degree: number): number {
  const period = (2 * Math.PI) / omega;
  const settlingTime = Math.min(SETTLING_TIME + 2 * period, 2 + SHOOTING_CYCLES * period);
  const time = Number.isFinite(duration) ? duration : settlingTime;
  const meanRate = largestMagnitude(kappa) * (omega > 0 ? 0.6 : 1);
  return 100 + time * ((meanRate * degree) / 1.5 + 4 * omega);
}

export function costOf(experiment: Experiment, size: BasisSize, degree: number, dim: number): Cost {
  const factorisation = size.factorFlops / 3e10 + 1e-8 * size.factorEntries;
  const factorBytes = 8 * size.factorEntries;
  if (experiment.goal === 'steady') {
    return {
      factorise: true,
      splits: false,
      seconds: factorisation,
      secondsPerStep: 0,
      bytes: operatorBytes(size, degree, dim, false) + factorBytes,
    };
  }

  const implicitStep = TERMS_PER_STEP * (1e-9 * size.factorEntries + 4e-8 * size.unknowns) + 1e-5;
  const splitStep = EULER_STEPS_PER_STEP * (3.5e-9 * size.unknowns + 1e-10 * size.radialEntries + 3e-7);
  const splitSeconds = (stages: readonly Stage[]): number =>
    splitStep * sum(stages.map((stage) => splitSteps(stage, degree)));
  const constant = experiment.stages.filter(({ omega }) => omega === 0);
  const oscillating = experiment.stages.filter(({ omega }) => omega !== 0);
  const implicitStage = factorisation + IMPLICIT_STEPS_PER_STAGE * implicitStep;
  const implicit = constant.length * implicitStage;
  // Splitting has no advantage in accuracy or robustness, so it must be clearly cheaper.
  const factorise = constant.length > 0 && implicit < 3 * splitSeconds(constant) + 0.05;
  const splits = !factorise || oscillating.length > 0;
  return {
    factorise,
    splits,
    seconds: (factorise ? implicit : splitSeconds(constant)) + splitSeconds(oscillating),
    secondsPerStep: splits ? splitStep : implicitStep + factorisation / STEPS_PER_FACTORISATION,
    bytes:
      operatorBytes(size, degree, dim, splits) +
      (factorise ? factorBytes + 8 * MOST_KRYLOV_VECTORS * size.unknowns : 0),
  };
}
