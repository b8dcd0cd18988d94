// What the models made of springs share. A dumbbell is a chain of two beads.
import { numberIn } from '../case/fields.js';
import { largestMagnitude } from '../numeric.js';
import { stretchRate, type Gradient } from '../gradient.js';
import type { ChainSupport, DumbbellSupport, KernelSupport, Model } from './model.js';
import { momentsOnly, sampledShape, shapeOf, type Molecule } from './molecule.js';
import { rouseTime } from './rouse.js';
import { startsAtRest, type Setup } from './setup.js';
import { momentsAtRest, wallExponent, type Moments, type SpringLaw } from './spring-moments.js';

export const extensibility = numberIn(0.1, 1e8).describe(
  'Extensibility: the largest squared length, in kT/H',
);

export const USE_SAMPLING = 'Use method brownian';

export interface SpringChain extends Molecule, Moments {
  law: SpringLaw;
  b: number;
}

/** @param beads Left out for a dumbbell model. */
export function springChain(law: SpringLaw, b: number, dim: number, beads?: number): SpringChain {
  const moments = momentsAtRest(law, b, dim);
  return {
    law,
    b,
    ...moments,
    dim,
    links: (beads ?? 2) - 1,
    fullLength: Math.sqrt(b),
    isRigid: false,
    variance: moments.m2,
    fourthMoment: dim * (dim + 2) * moments.m4,
    reportsEndToEnd: beads !== undefined,
  };
}

/** A lower bound on the longest relaxation time: the Rayleigh quotient of the first Rouse mode's Q_x Q_y. */
export function longestTimeBound({ links, m2, m4 }: SpringChain): number {
  const beads = links + 1;
  const sumOfFourthPowers = beads === 2 ? 1 : 3 / (2 * beads);
  return rouseTime(beads) * (m2 + ((m4 - m2 * m2) * sumOfFourthPowers) / m2);
}

/** Roughly the longest relaxation time. It is 1 for any dumbbell model. */
function longestTime(chain: SpringChain): number {
  return chain.reportsEndToEnd ? Math.min(rouseTime(chain.links + 1), 1.2 * longestTimeBound(chain)) : 1;
}

/**
 * In units of the longest time, coils relax at the rate 1 - 2 × (stretch rate). Past the transition they need
 * ln(total b) times the reciprocal to unravel, and at it they wander, until their limit stops them after a time
 * near sqrt(total b).
 */
export function slowestTime(longest: number, totalB: number, kappa: Gradient): number {
  const growth = 2 * longest * stretchRate(kappa) - 1;
  const whileLinear = growth > 0 ? Math.log(2 + totalB) / (2 * growth) : 1 / Math.abs(growth);
  return longest * Math.max(1, Math.min(whileLinear, Math.sqrt(totalB) / 2));
}

/** Molecules that start at rest and feel no flow have no transient to wait for. */
export function isUndisturbed(setup: Setup, kappa: Gradient): boolean {
  return startsAtRest(setup) && largestMagnitude(kappa) === 0;
}

function whyHookeanUnsteady(chain: SpringChain, kappa: Gradient): string | undefined {
  const critical = 1 / (2 * rouseTime(chain.links + 1));
  const rate = stretchRate(kappa);
  if (rate < critical * (1 - 1e-12)) return undefined;
  const [limit, given] = [critical, rate].map((value) => Number(value.toPrecision(6)));
  const molecules = chain.links === 1 ? 'dumbbells' : 'chains';
  return `Hookean ${molecules} stretch without bound: expected a stretch rate below ${String(limit)}, got ${String(given)}`;
}

/** The zero-shear properties hold for any spring (Bird, Curtiss, Armstrong and Hassager, 1987, chapter 15). */
export function springModel(chain: SpringChain, setup: Setup): Model {
  const { links, m2, m4, b } = chain;
  const beads2 = (links + 1) ** 2;
  const viscosity = (m2 * (beads2 - 1)) / 3;
  const ofModes = (m2 * (2 * beads2 + 7)) / 15;
  const ofStiffening = (2 * (m4 / m2 - m2) * (beads2 + 1)) / (5 * (links + 1));
  const relaxationTime = ofModes + ofStiffening;
  const longest = longestTime(chain);
  return {
    ...shapeOf(chain, setup),
    properties: {
      zeroShearViscosity: viscosity,
      zeroShearPsi1: 2 * viscosity * relaxationTime,
      relaxationTime,
    },
    pace: {
      links,
      longestTime: longest,
      elasticTime: chain.reportsEndToEnd ? viscosity / links : 1,
      viscousShare: 0,
    },
    slowestTime: (kappa) =>
      isUndisturbed(setup, kappa) ? Math.min(1, longest) : slowestTime(longest, links * b, kappa),
    ...(chain.law === 'hookean' && {
      whyUnsteady: (kappa) => whyHookeanUnsteady(chain, kappa),
      spectrum: () =>
        Array.from({ length: links }, (_, i) => ({ time: rouseTime(links + 1, i + 1), modulus: 1 })),
    }),
  };
}

export function sampledSprings(chain: SpringChain, setup: Setup): ChainSupport {
  const { law, b, links, m2 } = chain;
  const shape = sampledShape(chain, setup);
  // A slow chain bears longer steps, and a short spring needs shorter ones.
  const dt = chain.reportsEndToEnd
    ? 0.1 * Math.min(1, 1.5 * m2) * Math.min(3, rouseTime(links + 1) ** 0.25)
    : 0.1;
  return {
    ...shape,
    link: law,
    settings: { ...shape.settings, spring: law, b },
    gyrationFactor: 2 * (links + 1),
    wallExponent: wallExponent(law, b),
    takesSoftWalls: true,
    usualStep: { dt, stepStrain: 0.25 / Math.sqrt(links) },
    longestTime: longestTime(chain),
  };
}

export function peterlinClosure(dim: number, b: number): KernelSupport {
  return { settings: { kernel: 'peterlin', dim, b } };
}

export function particleSprings(dumbbell: SpringChain, setup: Setup): DumbbellSupport {
  const { law, b, dim } = dumbbell;
  momentsOnly(dumbbell, setup, 'particles', USE_SAMPLING);
  return { b, dim, settings: { kernel: 'particles', spring: law, b, dim } };
}

/** The exponents are those of native/closure/power_law_springs.hpp. */
export function hermiteSprings(
  dim: number,
  {
    springExponent = 0,
    noiseExponent = 0,
    stressExponent = 0,
  }: Partial<Record<`${'spring' | 'noise' | 'stress'}Exponent`, number>> = {},
): DumbbellSupport {
  return {
    b: Infinity,
    dim,
    settings: { kernel: 'hermite', dim, springExponent, noiseExponent, stressExponent },
  };
}
