// The Kramers chain. Length is in rods, and time in zeta a²/kT, so that a rate is a Péclet number.
import type { z } from 'zod';

import { beads, integerIn, variant } from '../case/fields.js';
import { defineModel, type ChainSupport } from './model.js';
import { sampledShape, shapeOf, type Molecule } from './molecule.js';
import { rouseTime } from './rouse.js';
import type { Setup } from './setup.js';
import { isUndisturbed, slowestTime } from './springs.js';

const schema = variant('bead-rod', {
  beads,
  dim: integerIn(2, 3).default(3).describe('Dimensions of the molecule and of the flow'),
});
type Spec = z.output<typeof schema>;

function moleculeOf({ beads: count, dim }: Spec): Molecule {
  return {
    dim,
    links: count - 1,
    fullLength: 1,
    isRigid: true,
    variance: 1 / dim,
    fourthMoment: 1,
    reportsEndToEnd: true,
  };
}

/** That of a Rouse chain of the same size. It is exact for a single rod, and the limit for many. */
function longestTime(spec: Spec): number {
  return rouseTime(spec.beads) / (4 * spec.dim);
}

/** Psi1 / (2 eta0) in 3D, for independent rods (Somasi et al., 2002, equation 47). It is exact for one rod. */
export function zeroShearTimeOfRods(count: number): number {
  return (10 * count ** 3 - 12 * count ** 2 + 35 * count - 12) / (900 * count);
}

function sampledRods(spec: Spec, setup: Setup): ChainSupport {
  return {
    ...sampledShape(moleculeOf(spec), setup),
    link: 'rod',
    gyrationFactor: spec.beads / 2,
    wallExponent: Infinity,
    takesSoftWalls: true,
    // A stretched chain has tensions of rate × beads² / 8, and a step must be short beside their inverse.
    usualStep: { dt: 5e-4, stepStrain: Math.min(0.0025, 0.25 / spec.beads ** 2) },
    longestTime: longestTime(spec),
  };
}

export const beadRod = defineModel({
  schema,
  summary: 'Beads joined by rigid rods: the Kramers chain',
  create(spec, setup) {
    const links = spec.beads - 1;
    const viscosity = (spec.beads ** 2 - 1) / (12 * spec.dim);
    const longest = longestTime(spec);
    const fastest = longestTime({ ...spec, beads: 2 });
    return {
      ...shapeOf(moleculeOf(spec), setup),
      properties: {
        zeroShearViscosity: viscosity,
        longestRelaxationTimeEstimate: longest,
        ...(spec.dim === 3 && { relaxationTimeEstimate: zeroShearTimeOfRods(spec.beads) }),
      },
      // One rod has the viscosity 1 / (2 dim (dim + 2)) at once, and a chain about as much for each.
      pace: {
        links,
        longestTime: longest,
        elasticTime: viscosity / links,
        viscousShare: Math.min(1, links / (2 * spec.dim * (spec.dim + 2) * viscosity)),
      },
      slowestTime: (kappa) =>
        isUndisturbed(setup, kappa) ? fastest : slowestTime(longest, spec.dim * links, kappa),
    };
  },
  methods: { brownian: sampledRods, mlmc: sampledRods },
});
