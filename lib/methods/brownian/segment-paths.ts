// The paths of a melt's tube segments.
import { unexpected } from '../../case/validate.js';
import type { Tube } from '../../models/melt.js';
import { Segments, type Cohorts } from '../../models/ottinger.js';
import { isotropic } from '../../models/reading.js';
import { clamp } from '../../numeric.js';
import type { PathKind } from './kinds.js';
import { refuse } from './options.js';
import { CHAIN_OPTIONS } from './rod-paths.js';
import { ONE_GROUP } from './settings.js';

const SCHEME = 'euler-maruyama';

export function segmentPaths(melt: Segments | Tube): PathKind {
  const retracts = melt instanceof Segments;
  return {
    usualStep: { dt: 0.02, stepStrain: 0.1 },
    longestTime: 1,
    startsStretched: false,
    links: 1,
    interacts: retracts,
    driftsApart: retracts,
    hasTwin: true,
    check(options) {
      refuse(options, CHAIN_OPTIONS, 'a melt has one stress, and steps that do not iterate');
      if ((options.scheme ?? SCHEME) !== SCHEME)
        throw unexpected('method.scheme', `${SCHEME} for a melt`, options.scheme);
    },
    withDefaults: (spec) => ({ ...spec, scheme: SCHEME }),
    stressChoices: () => [],
    takesLongSteps: () => false,
    weakOrder: () => 1,
    warnings: () => [],
    settings: ({ seed, controlVariate }) => ({
      ...(retracts ? { ...melt.settings, singleMode: false } : { ...melt, dim: 3 }),
      ...ONE_GROUP,
      ...{ kernel: 'brownian', sampler: 'segments', retracts, seed },
      atRest: Float64Array.from(controlVariate ? [...isotropic(0, 3), ...isotropic(1 / 3, 3)] : []),
    }),
    stepCost: () => 3,
    bytesPerPath: () => Float64Array.BYTES_PER_ELEMENT * (retracts ? 10 : 4),
  };
}

/** Their error is of second order, and so falls as that of the step does. */
const COHORTS = { atUsualStep: 24, fewest: 16, most: 256 };

export function cohortPaths({ segments, options: { cohorts, modes, memory } }: Cohorts): PathKind {
  const paths = segmentPaths(segments);
  const cohortsAt = (dt: number): number =>
    clamp(Math.round(COHORTS.atUsualStep * Math.sqrt(paths.usualStep.dt / dt)), COHORTS.fewest, COHORTS.most);
  return {
    ...paths,
    driftsApart: false,
    withDefaults: (spec) => spec,
    settings: (options) => ({
      ...paths.settings(options),
      ...{ kernel: 'adaptive-fields', modes, frozen: memory === 'frozen' },
      cohorts: cohorts ?? cohortsAt(options.dt ?? paths.usualStep.dt),
    }),
    stepCost: () => 2,
    bytesPerPath: () => Float64Array.BYTES_PER_ELEMENT * 5,
  };
}
