// The error of a method that no refinement makes exact, measured by solving the case exactly as well.
import { scaleFloor } from '../flows/readings.js';
import { shareGrid } from '../methods/distribution.js';
import { ratio } from '../methods/measurement.js';
import { better, fallenShort } from '../methods/refinement.js';
import { at, difference, largestMagnitude, roughly } from '../numeric.js';
import type { Distribution, Readout } from '../result.js';
import type { Pairing } from './pairing.js';
import type { Outcome, Study, Task } from './study.js';

/** The tolerance of the exact run, over that of the case. */
const EXACT_SHARE = { deterministic: 1 / 20, sampled: 1 / 4 };
/** In a resolved flow more paths would cost far more than the run itself. Their noise goes into its `error`. */
const FIELD_PATHS = 4096;
const TENSORS = ['stress', 'conformation'];

/** A quantity's final value, and then any others that its `error` bounds. */
function valuesAtEnd({ final, probes, profile, paths }: Readout, key: string): Float64Array {
  return Float64Array.from([
    final[key] ?? NaN,
    ...(probes?.[key] ?? []),
    ...(profile?.[key] ?? []),
    ...(paths?.final[key] ?? []),
  ]);
}

function relativeErrorOf(tensor: string, own: Readout, exact: Readout): number {
  const keys = Object.keys(own.error).filter((key) => key.startsWith(`${tensor}.`));
  const largest = (valuesOf: (key: string) => Iterable<number>): number =>
    largestMagnitude(keys.map((key) => largestMagnitude(valuesOf(key))));
  const seriesOf = ({ series }: Readout, key: string): Float64Array => series[key] ?? new Float64Array(0);
  const atEnd = largest((key) => valuesAtEnd(exact, key));
  const peak = Math.max(
    atEnd,
    largest((key) => seriesOf(exact, key)),
  );
  // The stress of a material at rest has no scale.
  if (peak === 0) return 0;
  return Math.max(
    ratio(
      largest((key) => [own.error[key] ?? NaN]),
      Math.max(atEnd, scaleFloor(true) * peak),
    ),
    ratio(
      largest((key) => difference(seriesOf(own, key), seriesOf(exact, key))),
      peak,
    ),
  );
}

function withDensityError(own: Distribution, exact: Distribution | undefined): Distribution {
  if (!exact || exact.error === null || !shareGrid(own, exact)) return { ...own, error: null };
  return { ...own, error: largestMagnitude(difference(own.density, exact.density)) + exact.error };
}

function seriesErrorOf(own: Readout, exact: Readout): Record<string, number> {
  const gapOf = (key: string): number => {
    const [values, exactValues] = [own, exact].map(({ series, paths }) => (paths?.series ?? series)[key]);
    return values && exactValues ? largestMagnitude(difference(values, exactValues)) : 0;
  };
  return Object.fromEntries(
    Object.keys(own.series).map((key) => [key, gapOf(key) + (exact.seriesError?.[key] ?? 0)]),
  );
}

function measuredAgainst(own: Readout, exact: Readout): Readout {
  const gaps = Object.keys(own.final)
    .filter((key) => typeof own.final[key] === 'number')
    .map((key) => [key, difference(valuesAtEnd(own, key), valuesAtEnd(exact, key))] as const);
  return {
    ...own,
    bias: Object.fromEntries(gaps.map(([key, gap]) => [key, at(gap, 0)])),
    error: Object.fromEntries(
      gaps.map(([key, gap]) => [key, largestMagnitude(gap) + (exact.error[key] ?? 0)]),
    ),
    ...(own.time.length > 0 && { seriesError: seriesErrorOf(own, exact) }),
    ...(own.distribution && { distribution: withDensityError(own.distribution, exact.distribution) }),
  };
}

function judged(own: Outcome, exact: Outcome | undefined, isLarge: boolean): Outcome {
  if (!own.readout) return own;
  if (!exact?.readout) {
    const warning = `The bias of method ${own.method.type} is unknown, since no other method could solve this case.`;
    return {
      ...own,
      readout: { ...own.readout, error: {}, seriesError: undefined },
      relativeError: Infinity,
      warnings: [...own.warnings, warning],
    };
  }
  const reference = exact.readout;
  const readout = measuredAgainst(own.readout, reference);
  const relativeError = Math.max(...TENSORS.map((tensor) => relativeErrorOf(tensor, readout, reference)));
  const size = Number.isFinite(relativeError)
    ? `by up to ${roughly(100 * relativeError)}% of a tensor`
    : 'here';
  const warning = `Method ${own.method.type} is biased ${size}, against method ${exact.method.type}. \`bias\` has the differences, and \`error\` includes them.`;
  return { ...own, readout, relativeError, warnings: [...own.warnings, ...(isLarge ? [warning] : [])] };
}

/** By the model's default method, or by the next where that falls short. */
async function solveExactly(
  study: Study,
  exact: readonly Pairing[],
  task: Task,
): Promise<Outcome | undefined> {
  let best: Outcome | undefined;
  for (const pairing of exact.slice(0, 2)) {
    const share = EXACT_SHARE[pairing.definition.isSampled ? 'sampled' : 'deterministic'];
    const spec =
      study.isResolved && pairing.spec.type === 'brownian'
        ? { ...pairing.spec, paths: FIELD_PATHS }
        : pairing.spec;
    const outcome = await study.solve(
      { ...pairing, spec },
      { ...task, tolerance: Math.max(share * task.tolerance, 1e-12) },
    );
    if (outcome.converged !== false) return outcome;
    best = better(best, outcome);
  }
  return best;
}

/**
 * The same study, with the bias of any method that has one measured.
 * @param exact The model's usable methods.
 */
export function withMeasuredBias(study: Study, exact: readonly Pairing[]): Study {
  const solve = async (pairing: Pairing, task: Task): Promise<Outcome> => {
    const bias = pairing.definition.biasOf?.(pairing.spec);
    if (!bias || (study.isResolved && !bias.isLarge)) return study.solve(pairing, task);
    let reference: Outcome | undefined;
    let best: Outcome | undefined;
    let obstacle = 'that is its bias. Leave out method for an exact one';
    for (const [tried, spec] of (bias.candidates ?? [pairing.spec]).entries()) {
      const own = await study.solve(
        { ...pairing, spec },
        { ...task, isSearching: bias.candidates !== undefined },
      );
      if (!own.readout && !best) return own;
      reference ??= await solveExactly(study, exact, task);
      const outcome = judged(own, reference, bias.isLarge);
      if (!bias.candidates) return { ...outcome, converged: own.converged === false ? false : null };
      if (outcome.relativeError <= task.tolerance)
        return { ...outcome, converged: study.isResolved && own.converged === null ? null : true };
      best = better(best, outcome);
      if (own.converged === false) obstacle = own.shortfall ?? obstacle;
      // No candidate does better than to halve the bias of the one before.
      const hope = outcome.relativeError / 2 ** (bias.candidates.length - 1 - tried);
      if (own.converged === false || !(hope <= task.tolerance)) break;
    }
    if (!best) throw new TypeError('A bias needs a candidate');
    return fallenShort(best, obstacle);
  };
  return { ...study, solve };
}
