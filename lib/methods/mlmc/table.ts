// The level table of a run, and the assumptions that it shows to fail.
import { COMPONENTS } from '../../gradient.js';
import { at, roughly, sum } from '../../numeric.js';
import type { LevelTable } from '../../result.js';
import { firstOfEnd } from '../measurement.js';
import { CLEAR, fittedRate, largestOver, type Analysis } from './analysis.js';

export type Table = Omit<LevelTable, 'longestStep'>;

/** Beyond this a variance rests on a few rare samples (Giles, 2015). */
const HIGH_KURTOSIS = 100;
/** A level with less of the estimate's variance may misjudge its own many times over, and do no harm. */
const LEAST_SHARE = 0.01;

/**
 * It follows the component of the stress that varies most at the end.
 * @param levelPaths The samples of the run, if the analysis is of its pilot.
 */
export function levelTable(analysis: Analysis, levelPaths?: readonly number[]): Table {
  const { levels, refinement, estimate, measuredOrder } = analysis;
  const end = firstOfEnd(estimate);
  const spreads = COMPONENTS.map((_, i) => at(estimate.historyStandardError, end + i));
  const component = spreads.indexOf(Math.max(...spreads));
  const entry = end + component;
  const rows = levels.map(({ samples, statistics, cost, kurtoses }, level) => ({
    level,
    samples: levelPaths?.[level] ?? samples,
    mean: at(statistics.mean, entry),
    variance: at(statistics.variance, entry),
    cost,
    kurtosis: at(kurtoses, component),
  }));
  const rateOf = (valueOf: (row: (typeof rows)[number]) => number): number | null =>
    fittedRate(rows.slice(1).map(valueOf), refinement);

  // Plain sampling is taken to reach the same variance on the finest level.
  const used = rows.slice(0, levelPaths?.length);
  const finest = at(levels, used.length - 1);
  const reached = sum(used.map(({ variance, samples }) => variance / samples));
  const cost = sum(used.map((row) => row.samples * row.cost));
  const plainCost =
    reached > 0 ? (at(finest.fineStatistics.variance, entry) / reached) * finest.fineCost : cost;
  return {
    quantity: `stress.${at(COMPONENTS, component).name}`,
    levels: used,
    alpha: measuredOrder ?? rateOf(({ mean }) => Math.abs(mean)),
    beta: rateOf(({ variance }) => variance),
    gamma: rateOf((row) => 1 / row.cost),
    cost,
    plainCost,
    saving: plainCost / cost,
  };
}

/** The first level whose coarse paths differ in their mean from the fine paths of the level below. */
function firstInconsistent({ levels, entries }: Analysis): number {
  return levels.findIndex((level, i) => {
    const below = levels[i - 1];
    if (!below) return false;
    const [own, fine, under] = [level.statistics, level.fineStatistics, below.fineStatistics];
    const excessOf = (entry: number): number => {
      const gap = at(fine.mean, entry) - at(own.mean, entry) - at(under.mean, entry);
      const deviation = Math.sqrt(at(fine.variance, entry)) + Math.sqrt(at(own.variance, entry));
      const noise = Math.sqrt(deviation ** 2 / level.samples + at(under.variance, entry) / below.samples);
      return Math.abs(gap) - 1.5 * CLEAR * noise - 1e-9 * (1 + Math.abs(at(under.mean, entry)));
    };
    return largestOver(entries, excessOf) > 0;
  });
}

export function assumptionWarnings(analysis: Analysis, { levels, beta, gamma }: Table): string[] {
  const warnings = [];
  const total = sum(levels.map(({ variance, samples }) => variance / samples));
  const heaviest = levels
    .filter(({ variance, samples }) => variance / samples >= LEAST_SHARE * total)
    .sort((a, b) => b.kurtosis - a.kurtosis)[0];
  if (heaviest && heaviest.kurtosis > HIGH_KURTOSIS) {
    warnings.push(
      `Level ${heaviest.level} has kurtosis ${roughly(heaviest.kurtosis)}: a few pairs of paths part company, so its ` +
        'variance is uncertain. A smaller method.epsilon samples them better.',
    );
  }
  if (beta !== null && gamma !== null && beta < 0.8 * gamma) {
    warnings.push(
      `The variance of the levels falls more slowly than their cost rises (beta ${roughly(beta)}, gamma ${roughly(gamma)}), ` +
        'so the cost grows faster than epsilon^-2. Method brownian may be cheaper.',
    );
  }
  const { measuredOrder, order } = analysis;
  if (measuredOrder !== null && measuredOrder < 0.8 * order) {
    warnings.push(
      `The means of the levels fall only at order ${roughly(measuredOrder)}, so \`error\` may understate the bias. Lower method.dt.`,
    );
  }
  const inconsistent = firstInconsistent(analysis);
  if (inconsistent > 0) {
    warnings.push(
      `The coarse paths of level ${inconsistent} disagree with the fine paths of the level below, so the sum may be ` +
        'wrong. Compare with method brownian.',
    );
  }
  return warnings;
}
