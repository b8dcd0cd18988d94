// A sampling method's options as the settings of native/brownian/ensemble.hpp and the kernels built on it.
import type { ChainSupport } from '../../models/model.js';
import { gyrationAtRest } from '../../models/molecule.js';
import { isotropic } from '../../models/reading.js';
import type { Settings } from '../../native/addon.js';
import { isPlainDumbbell, type Options } from './options.js';

/** Path-steps of a plain dumbbell that the step of one link of any other chain costs. */
const LINK_COST = 4;

function samplerOf(options: Options, support: ChainSupport): string {
  if (support.link === 'rod') return 'rod-chains';
  if (options.scheme === 'adaptive-euler') return 'adaptive-chains';
  return isPlainDumbbell(options, support) ? 'dumbbells' : 'spring-chains';
}

/** In steps of a plain dumbbell. */
export function stepCost(options: Options, support: ChainSupport): number {
  return isPlainDumbbell(options, support) ? 1 : LINK_COST * support.links;
}

export function bytesPerPath({ dim, links }: ChainSupport): number {
  return Float64Array.BYTES_PER_ELEMENT * dim * links;
}

/** One group on an undivided grid. */
export const ONE_GROUP = { series: 0, gaussian: false, split: 1, stride: 1, headStart: 0, groups: 1 };

/** All but `paths`, `dt` and `stepStrain`, for one group on an undivided grid. The defaults must be filled in. */
export function samplerSettings(options: Options, support: ChainSupport): Settings {
  const { seed, scheme = '', solver = '', root = 'arithmetic', stress, differenceSteps = 0 } = options;
  const { iterationTolerance = 0, maxIterations = 0, controlVariate } = options;
  const { dim, linkVariance, gyrationFactor } = support;
  // A dumbbell's conformation is four times its gyration tensor, and saves a pass if it comes last.
  const usesConformation = support.links === 1 && support.extras.length === 0;
  const hidesGyration = stress === 'giesekus' && !usesConformation;
  const extras = [...support.extras, ...(hidesGyration ? [gyrationAtRest(support)] : [])];
  const atRest = [isotropic(0, dim), isotropic(linkVariance, dim), ...extras.map((extra) => extra.atRest)];
  return {
    ...support.settings,
    kernel: 'brownian',
    sampler: samplerOf(options, support),
    ...ONE_GROUP,
    seed,
    ...{ scheme, solver, root, iterationTolerance, maxIterations },
    extras: extras.map(({ name }) => name).join(' '),
    atRest: Float64Array.from(controlVariate ? atRest.flat() : []),
    filtered: stress === 'filtered',
    giesekus: stress === 'giesekus',
    ...{ hidesGyration, differenceSteps, gyrationFactor: gyrationFactor / (usesConformation ? 4 : 1) },
  };
}
