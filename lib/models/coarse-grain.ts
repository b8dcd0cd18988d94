// The bead-spring chain that stands for a bead-rod chain (Somasi et al., 2002, equations 42-49).
import { z } from 'zod';

import { integerIn, numberIn, oneOf, record } from '../case/fields.js';
import { unexpected, validate } from '../case/validate.js';
import { LIMITS } from '../limits.js';
import { zeroShearTimeOfRods } from './bead-rod.js';
import { longestTimeBound, springChain, springModel } from './springs.js';

const schema = record({
  beads: integerIn(2, 1e7),
  springs: integerIn(1, LIMITS.beads - 1).optional(),
  spring: oneOf(['fene', 'wlc', 'ilc']).default('ilc'),
  longestRelaxationTime: numberIn(1e-12, 1e12).optional(),
});

/**
 * `beads` are those of the bead-rod chain. `springs` defaults to the most that are sound, a tenth of them, and
 * `spring` to `ilc`. `longestRelaxationTime` is that of the bead-spring chain, if it has been measured.
 */
export type CoarseGrainSpec = z.input<typeof schema>;

export interface CoarseGrained {
  /** A case's `model`, with the same full length and the same number of Kuhn steps. */
  model: { type: 'chain'; spring: 'fene' | 'wlc' | 'ilc'; beads: number; b: number };
  /** The springs' unit of length, in rods. */
  lengthUnit: number;
  /** The springs' unit of time in the rods', by two rules. A Péclet number times it is the springs' rate. */
  timeUnit: { longestTime: number; zeroShear: number };
  warnings: string[];
}

/** Fewer rods than this do not follow a spring's law (Doyle, Shaqfeh and Gast, 1997). */
const LEAST_RODS_PER_SPRING = 10;
/** Their fit of the rods' longest relaxation time, over beads². */
const LONGEST_TIME_FIT = 0.0142;

/**
 * Replaces runs of rods by springs, in three dimensions.
 *
 * @example
 * const { model } = coarseGrain({ beads: 151, springs: 15, spring: 'wlc' }); // λ-DNA: 16 beads, b = 30
 *
 * @throws {InputError} if there are more springs than rods.
 */
export function coarseGrain(spec: CoarseGrainSpec): CoarseGrained {
  const parsed = validate(schema, spec, 'spec');
  const { beads, spring } = parsed;
  const soundSprings = Math.floor(beads / LEAST_RODS_PER_SPRING);
  const { springs = Math.min(Math.max(1, soundSprings), LIMITS.beads - 1) } = parsed;
  if (springs > beads - 1) throw unexpected('springs', `at most ${beads - 1}, the number of rods`, springs);

  const rodsPerSpring = (beads - 1) / springs;
  const b = 3 * rodsPerSpring;
  const chain = springChain(spring, b, 3, springs + 1);
  const { longestRelaxationTime = longestTimeBound(chain) } = parsed;
  const { relaxationTime = NaN } = springModel(chain, {}).properties;
  const tooFine = `Each spring stands for fewer than ${LEAST_RODS_PER_SPRING} rods, which do not follow its law.`;
  return {
    model: { type: 'chain', spring, beads: springs + 1, b },
    lengthUnit: Math.sqrt(rodsPerSpring / 3),
    timeUnit: {
      longestTime: (LONGEST_TIME_FIT * beads ** 2) / longestRelaxationTime,
      zeroShear: zeroShearTimeOfRods(beads) / relaxationTime,
    },
    warnings: springs > soundSprings ? [tooFine] : [],
  };
}
