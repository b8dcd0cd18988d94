// The dimensionless groups of Re Du/Dt = -grad p + solventFraction Δu + G div(stress).
import { numberIn } from '../../case/fields.js';
import type { Model } from '../../models/model.js';

export const fluidShape = {
  Re: numberIn(0, 1e6).describe('The Reynolds number; 0 leaves out inertia'),
  Wi: numberIn(1e-6, 1e4).describe("The model's unit of time, in the flow's"),
  solventFraction: numberIn(1e-3, 1).describe("The solvent's share of the zero-shear viscosity"),
  modulus: numberIn(0, 1e9).optional().describe('G itself, instead of (1 - solventFraction) / (Wi eta0)'),
};

export interface Fluid {
  Re: number;
  Wi: number;
  solventViscosity: number;
  modulus: number;
  /** The polymer's share of the zero-shear viscosity. */
  polymerViscosity: number;
}

export function fluidOf(
  {
    Re,
    Wi,
    solventFraction,
    modulus,
  }: { Re: number; Wi: number; solventFraction: number; modulus?: number | undefined },
  model: Model,
): Fluid {
  const viscosityPerModulus = Wi * model.properties.zeroShearViscosity;
  const polymerViscosity = modulus === undefined ? 1 - solventFraction : modulus * viscosityPerModulus;
  return {
    Re,
    Wi,
    solventViscosity: solventFraction,
    modulus: polymerViscosity / viscosityPerModulus,
    polymerViscosity,
  };
}
