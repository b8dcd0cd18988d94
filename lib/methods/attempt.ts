import { InputError } from '../errors.js';
import type { MethodType } from '../models/model.js';
import { Breakdown } from '../native/kernel.js';
import { densityOf } from './distribution.js';
import type { Measurement } from './measurement.js';
import type { Problem, Solution, Verdict } from './method.js';
import { Rheometer, type RheometerSetup } from './rheometer.js';

/** One run of the experiment at one resolution. */
export interface Attempt {
  measurement: Measurement;
  unknowns: number;
  steps: number;
  rejectedMoves: number;
}

export async function attempt(
  problem: Omit<Problem<MethodType>, 'support'>,
  setup: RheometerSetup,
  twin?: Measurement,
): Promise<Attempt | Breakdown> {
  const settings = { ...setup.settings, ...problem.experiment.start };
  const rheometer = new Rheometer({ ...setup, settings }, problem);
  try {
    const measurement = await problem.experiment.measure(rheometer, problem.tolerance, twin);
    const { density } = problem.experiment;
    if (density) measurement.density = await densityOf(rheometer, measurement, density);
    measurement.log = rheometer.log;
    const { unknowns, steps, rejectedMoves } = rheometer;
    return { measurement, unknowns, steps, rejectedMoves };
  } catch (error) {
    if (error instanceof Breakdown) return error;
    throw error;
  } finally {
    rheometer.dispose();
  }
}

/** That no steady state exists is the case's mistake, and not the method's failure. */
export function refuseUnsteady({ reason, message }: Breakdown): void {
  if (reason === 'unsteady') throw new InputError('time', message);
}

/** A solution with nothing in it but the reason. */
export function noSolution<Spec>(method: Spec, shortfall: string): Verdict<Spec> {
  return { method, unknowns: 0, relativeError: Infinity, converged: false, warnings: [], shortfall };
}

/** The outcome of a run at a resolution that the case fixed. No error is measured. */
export function fixedSolution<Spec>(
  method: Spec,
  outcome: Attempt | Breakdown,
  remedy: string,
): Solution<Spec> {
  if (outcome instanceof Breakdown) {
    refuseUnsteady(outcome);
    return noSolution(method, `${outcome.message}. ${remedy}`);
  }
  const { measurement, unknowns } = outcome;
  return { method, measurement, unknowns, relativeError: Infinity, converged: null, warnings: [] };
}

/** A round tolerance that a run with this relative error meets with room to spare. */
export function reachableTolerance(relativeError: number): number {
  const exponent = Math.floor(Math.log10(2 * relativeError));
  const mantissa = (2 * relativeError) / 10 ** exponent;
  return Number(`${mantissa <= 3 ? 3 : 10}e${exponent}`);
}
