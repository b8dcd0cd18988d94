// Brownian rods (Doi and Edwards, 1986). Time is in 1 / D_r of the isotropic solution, so a rate is a Péclet number.
import type { z } from 'zod';

import { flag, numberIn, variant } from '../case/fields.js';
import { LIMITS } from '../limits.js';
import { defineModel } from './model.js';
import { Rods, rodDim, rodMethods, rodModel, shape } from './rods.js';
import type { Setup } from './setup.js';

const schema = variant('doi', {
  U: numberIn(0, LIMITS.U).default(0).describe('The strength of the Maier-Saupe potential'),
  shape: shape.default(1),
  tube: flag.optional().describe('Semi-dilute rods, which diffuse faster as they align'),
  viscous: numberIn(0, 1e6)
    .optional()
    .describe('The factor of the viscous stress A4 : D; 0.5 for dilute rods'),
  dim: rodDim,
});

function rodsOf({ U, shape, tube = false, viscous = 0, dim }: z.output<typeof schema>, setup: Setup): Rods {
  return new Rods({ dim, shape, U, diffusivity: 1, interaction: 0, tube, elastic: shape, viscous }, setup);
}

export const doi = defineModel({
  schema,
  summary: 'Rigid Brownian rods: dilute, semi-dilute or liquid crystalline',
  create(spec, setup) {
    const rods = rodsOf(spec, setup);
    return rodModel(rods, {
      longestTime: rods.restTimeIn([0, 0, 0, 0, 0, 0, 0, 0, 0]),
      followsStrain: false,
    });
  },
  ...rodMethods(rodsOf),
});
