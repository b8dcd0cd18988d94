// Rigid fibres too large for Brownian motion (Jeffery, 1922; Folgar and Tucker, 1984). Time is the flow's own,
// and the stress is 2 N_p A4 : D, in units of the solvent's viscosity.
import type { z } from 'zod';

import { numberIn, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { defineModel } from './model.js';
import { Rods, rodDim, rodMethods, rodModel, shape } from './rods.js';
import type { Setup } from './setup.js';

const schema = variant('fibre', {
  shape: shape.optional(),
  aspectRatio: numberIn(1e-6, 1e6).optional().describe('Length over diameter, in place of `shape`'),
  interaction: numberIn(0, 1e3).default(0).describe('C_I: the diffusivity is this times the rate of strain'),
  diffusivity: numberIn(0, 1e6).optional().describe('A constant rotary diffusivity, which is added to that'),
  particleNumber: numberIn(1e-6, 1e4).optional().describe('N_p in the stress 2 N_p A4 : D'),
  dim: rodDim,
});
type Spec = z.output<typeof schema>;

function shapeOf({ shape: given, aspectRatio }: Spec): number {
  if (aspectRatio === undefined) return given ?? 1;
  if (given !== undefined)
    throw unexpected('model.aspectRatio', 'none, since model.shape is given', aspectRatio);
  return (aspectRatio ** 2 - 1) / (aspectRatio ** 2 + 1);
}

function rodsOf(spec: Spec, setup: Setup): Rods {
  const { dim, interaction, diffusivity = 0, particleNumber = 1 } = spec;
  const viscous = 2 * particleNumber;
  return new Rods(
    { dim, shape: shapeOf(spec), U: 0, diffusivity, interaction, tube: false, elastic: 0, viscous },
    setup,
  );
}

export const fibre = defineModel({
  schema,
  summary: "Non-Brownian fibres: Jeffery's equation, with Folgar and Tucker's diffusion",
  create(spec, setup) {
    const longestTime = Math.min(1 / (2 * spec.dim * (spec.diffusivity ?? 0)), Number.MAX_SAFE_INTEGER);
    const model = rodModel(rodsOf(spec, setup), { longestTime, followsStrain: true });
    if (spec.particleNumber === undefined) return model;
    return { ...model, solventFraction: 1 / (1 + model.properties.zeroShearViscosity) };
  },
  ...rodMethods(rodsOf),
});
