// The paths of rods and fibres: Euler-Maruyama, and its two extrapolations.
import { unexpected } from '../../case/validate.js';
import { isotropic } from '../../models/reading.js';
import type { Rods } from '../../models/rods.js';
import type { PathKind } from './kinds.js';
import { ROD_SCHEMES, isRodScheme, refuse, type Options } from './options.js';
import { LONGEST_STEP } from './schema.js';
import { ONE_GROUP } from './settings.js';

export const CHAIN_OPTIONS = [
  'stress',
  'differenceSteps',
  'solver',
  'root',
  'iterationTolerance',
  'maxIterations',
] as const;
/** In the time of diffusion, and in strain. Both give the default scheme an error of about a per cent. */
const USUAL_STEP = { dt: 0.02, strain: 0.1 };
/** Roughly the strain in which fibres forget their start. */
const SETTLING_STRAIN = 3;

const schemeOf = ({ scheme }: Options): string => scheme ?? ROD_SCHEMES[0];

export function rodPaths(rods: Rods): PathKind {
  const { dim, U, diffusivity, interaction, tube } = rods.law;
  const quickening = (1 + U / 2) * (tube ? 2 : 1);
  const isPair = (options: Options): boolean => schemeOf(options) === 'richardson';
  return {
    usualStep: {
      dt: Math.min(LONGEST_STEP, USUAL_STEP.dt / (quickening * diffusivity)),
      stepStrain: Math.min(USUAL_STEP.strain, USUAL_STEP.dt / interaction),
    },
    longestTime: Math.min(SETTLING_STRAIN, rods.restTimeIn([0, 0, 0, 0, 0, 0, 0, 0, 0])),
    startsStretched: false,
    links: 1,
    interacts: rods.hasMeanField,
    hasTwin: rods.startsIsotropic,
    check(options) {
      refuse(options, CHAIN_OPTIONS, 'rods and fibres have one stress, and steps that do not iterate');
      if (options.scheme && !isRodScheme(options.scheme))
        throw unexpected(
          'method.scheme',
          `one of ${ROD_SCHEMES.join(', ')} for rods and fibres`,
          options.scheme,
        );
      if (options.controlVariate && !rods.startsIsotropic)
        throw unexpected(
          'method.controlVariate',
          'false, since only an isotropic twin has a known mean',
          true,
        );
    },
    withDefaults: (spec) => ({ ...spec, scheme: schemeOf(spec) }),
    stressChoices: () => [],
    takesLongSteps: () => false,
    weakOrder: (options) => (isPair(options) ? 2 : 1),
    warnings: () => [],
    settings: (options) => ({
      ...rods.settings,
      ...ONE_GROUP,
      kernel: isPair(options) ? 'richardson' : 'brownian',
      sampler: 'rods',
      seed: options.seed,
      extrapolatesPaths: schemeOf(options) === 'richardson-paths',
      atRest: Float64Array.from(
        options.controlVariate ? [...isotropic(0, dim), ...isotropic(1 / dim, dim)] : [],
      ),
    }),
    stepCost: (options) => (schemeOf(options) === 'richardson-paths' ? 3 : 1),
    bytesPerPath: (options) =>
      Float64Array.BYTES_PER_ELEMENT * dim * (isPair(options) ? 2 : 1) * (rods.hasMeanField ? 1.25 : 1),
  };
}
