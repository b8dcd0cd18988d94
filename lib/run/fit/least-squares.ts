// Levenberg and Marquardt's method within bounds, for residuals that must be awaited.
//
// ml-levenberg-marquardt cannot wait, and keeps a step that fails. So it is given the linearised residuals and takes
// one step at a time, which the true residuals then accept or refuse.
import { at, difference, largestMagnitude, sum } from '../../numeric.js';

export interface Problem {
  start: number[];
  min: number[];
  max: number[];
  /** Nothing, where the model has no answer. */
  residualsAt(coordinates: readonly number[]): Promise<Float64Array | undefined>;
  /** Roughly the numerical error of a residual. */
  noise(): number;
  onIteration(iteration: number, cost: number): void;
}

export interface Minimum {
  coordinates: number[];
  residuals: Float64Array;
  /** The slopes of the residuals along each coordinate, and the step of their differences. */
  slopes: Float64Array[];
  step: number;
  iterations: number;
  /** Why it is not known to be a minimum, if it is not. */
  shortfall?: string;
}

const MOST_ITERATIONS = 200;
/** In one step, a logarithm changes by at most this. */
const LONGEST_STEP = 2;
/** Of the mean square of the slopes. */
const DAMPING = { first: 1e-2, least: 1e-10, most: 1e6 };
/** It has converged when the best step would gain less than this share of one variance, which is a hundredth of a standard error. */
const LAST_GAIN = 1e-4;

function dot(one: Float64Array, other: Float64Array): number {
  return one.reduce((total, value, i) => total + value * at(other, i), 0);
}

/** Central differences, or one-sided ones at a bound. A coordinate that can move neither way has no slope. */
async function slopesAt(
  problem: Problem,
  coordinates: number[],
  residuals: Float64Array,
  step: number,
): Promise<Float64Array[]> {
  const slopes = [];
  for (const [i, here] of coordinates.entries()) {
    const ends = [];
    for (const there of [
      Math.max(here - step, at(problem.min, i)),
      Math.min(here + step, at(problem.max, i)),
    ]) {
      const values = there === here ? undefined : await problem.residualsAt(coordinates.with(i, there));
      ends.push(values ? { place: there, values } : { place: here, values: residuals });
    }
    const [low, high] = [at(ends, 0), at(ends, 1)];
    slopes.push(difference(high.values, low.values).map((change) => change / (high.place - low.place || 1)));
  }
  return slopes;
}

/** The change of each coordinate. One that the slope presses against a bound stays there. */
async function dampedStep(
  { min, max }: Problem,
  { coordinates, residuals, slopes }: Pick<Minimum, 'coordinates' | 'residuals' | 'slopes'>,
  damping: number,
): Promise<number[]> {
  const { levenbergMarquardt } = await import('ml-levenberg-marquardt');
  const free = [...coordinates.keys()].filter((i) => {
    const descent = -dot(at(slopes, i), residuals);
    return descent > 0 ? at(coordinates, i) < at(max, i) : descent < 0 && at(coordinates, i) > at(min, i);
  });
  if (free.length === 0) return coordinates.map(() => 0);
  const slopesOf = (point: number): number[] => free.map((i) => at(at(slopes, i), point));
  const { parameterValues } = levenbergMarquardt(
    { x: [...residuals.keys()], y: Array.from(residuals, (value) => -value) },
    (changes) => (point) => sum(slopesOf(point).map((slope, k) => slope * at(changes, k))),
    {
      initialValues: free.map(() => 0),
      minValues: free.map((i) => Math.max(at(min, i) - at(coordinates, i), -LONGEST_STEP)),
      maxValues: free.map((i) => Math.min(at(max, i) - at(coordinates, i), LONGEST_STEP)),
      jacobianFunction: () => slopesOf,
      damping: (damping * sum(free.map((i) => dot(at(slopes, i), at(slopes, i))))) / free.length,
      maxIterations: 1,
      errorTolerance: 0,
    },
  );
  return coordinates.map((_, i) => parameterValues[free.indexOf(i)] ?? 0);
}

export async function minimise(problem: Problem, atStart: Float64Array): Promise<Minimum> {
  let [coordinates, residuals, damping] = [problem.start, atStart, DAMPING.first];
  for (let iterations = 0; ; iterations++) {
    const cost = dot(residuals, residuals);
    problem.onIteration(iterations, cost);
    const step = Math.min(0.2, Math.cbrt(problem.noise()));
    const here = {
      coordinates,
      residuals,
      slopes: await slopesAt(problem, coordinates, residuals, step),
      step,
      iterations,
    };
    if (iterations === MOST_ITERATIONS)
      return { ...here, shortfall: `it was still moving after ${iterations} steps` };
    const variance = Math.max(cost / residuals.length, problem.noise() ** 2);

    let isBlocked = false;
    for (damping = Math.max(damping / 10, DAMPING.least); ; damping *= 5) {
      if (damping > DAMPING.most) return here;
      const changes = await dampedStep(problem, here, damping);
      // A step that the bounds cut short can fail to descend, and the package then returns none.
      if (largestMagnitude(changes) === 0) continue;
      const moved = residuals.map(
        (value, point) => value + sum(changes.map((change, i) => change * at(at(here.slopes, i), point))),
      );
      const isLast = cost - dot(moved, moved) < LAST_GAIN * variance;
      if (isLast && isBlocked)
        return { ...here, shortfall: 'the model has no answer where the data lead. Bound the parameters' };
      const trial = coordinates.map((value, i) => value + at(changes, i));
      const values = await problem.residualsAt(trial);
      isBlocked ||= values === undefined;
      const isBetter = values !== undefined && dot(values, values) < cost;
      if (isBetter) [coordinates, residuals] = [trial, values];
      // A short step that gains little may only be damped too much.
      if (isLast && (!isBetter || damping <= 1e-6)) return { ...here, coordinates, residuals };
      if (isBetter) break;
    }
  }
}
