// What differs between the paths of chains and those of rods, fibres or melts.
import { unexpected } from '../../case/validate.js';
import type { ChainSupport, Support } from '../../models/model.js';
import { Cohorts } from '../../models/ottinger.js';
import { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import {
  checkOptions,
  estimatorWarnings,
  isPlainDumbbell,
  isRodScheme,
  stressChoices,
  weakOrder,
  withDefaults,
  type Options,
  type Stress,
} from './options.js';
import { rodPaths } from './rod-paths.js';
import { cohortPaths, segmentPaths } from './segment-paths.js';
import { bytesPerPath, samplerSettings, stepCost } from './settings.js';

export interface PathKind extends Pick<
  ChainSupport,
  'usualStep' | 'longestTime' | 'startsStretched' | 'links'
> {
  /** Whether the paths feel one another through a mean field. */
  interacts: boolean;
  /** Whether the same paths at twice the step soon go their own way, so that the difference of the two is noisy. */
  driftsApart?: boolean;
  /** Whether a twin at rest has a known mean. */
  hasTwin: boolean;
  /** Refuses what the molecule cannot take, whatever the flow. */
  check(options: Options): void;
  /** Fills in every default but that of `controlVariate`. */
  withDefaults<Spec extends Options>(spec: Spec, isSteady: boolean): Spec;
  /** The estimators that may serve, with the one that usually has less variance first. */
  stressChoices(options: Options, isSteady: boolean): readonly Stress[];
  /** Whether a step of any length that the schema allows is safe. */
  takesLongSteps(options: Options): boolean;
  weakOrder(options: Options): number;
  warnings(options: Options): string[];
  /** All but `paths`, `dt` and `stepStrain`, for one group on an undivided grid. */
  settings(options: Options & { dt?: number | undefined }): Settings;
  /** In steps of a plain dumbbell. */
  stepCost(options: Options): number;
  bytesPerPath(options: Options): number;
}

function chainPaths(support: ChainSupport): PathKind {
  const { usualStep, longestTime, startsStretched, links } = support;
  return {
    ...{ usualStep, longestTime, startsStretched, links, interacts: false, hasTwin: true },
    check(options) {
      if (isRodScheme(options.scheme) && options.scheme !== 'euler-maruyama')
        throw unexpected(
          'method.scheme',
          'a scheme for springs, since this one is for doi and fibre',
          options.scheme,
        );
      checkOptions(options, support);
    },
    withDefaults: (spec, isSteady) => withDefaults(spec, support, isSteady),
    stressChoices: (options, isSteady) => stressChoices(options, support, isSteady),
    takesLongSteps: (options) => isPlainDumbbell(options, support),
    weakOrder: (options) => weakOrder(options, support),
    warnings: (options) => estimatorWarnings(options, support),
    settings: (options) => samplerSettings(options, support),
    stepCost: (options) => stepCost(options, support),
    bytesPerPath: () => bytesPerPath(support),
  };
}

export function kindOf(support: Support['brownian']): PathKind {
  if (support instanceof Rods) return rodPaths(support);
  if (support instanceof Cohorts) return cohortPaths(support);
  return 'link' in support ? chainPaths(support) : segmentPaths(support);
}

export function ensembleBytes(kind: PathKind, options: Options, points: number, paths: number): number {
  const paddedPaths = paths + 32;
  return kind.bytesPerPath(options) * paddedPaths * (points + Number(options.controlVariate ?? false));
}
