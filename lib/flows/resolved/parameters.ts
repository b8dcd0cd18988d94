// The dimensionless groups of Re Du/Dt = -grad p + solventFraction Δu + G div(stress).
import { numberIn } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import type { Model } from '../../models/model.js';

export const fluidShape = {
  Re: numberIn(0, 1e6).describe('The Reynolds number; 0 leaves out inertia'),
  Wi: numberIn(0, 1e4).optional().describe("The model's unit of time, in the flow's"),
  solventFraction: numberIn(0, 1).optional().describe("The solvent's share of the zero-shear viscosity"),
  modulus: numberIn(0, 1e9).optional().describe('G itself, instead of (1 - solventFraction) / (Wi eta0)'),
};

interface FluidSpec {
  Re: number;
  Wi?: number | undefined;
  solventFraction?: number | undefined;
  modulus?: number | undefined;
}

export interface Fluid {
  Re: number;
  Wi: number;
  solventViscosity: number;
  modulus: number;
  /** The polymer's share of the zero-shear viscosity. */
  polymerViscosity: number;
  /** The model's pace, with its times in the flow's units. */
  links: number;
  relaxationTime: number;
  elasticTime: number;
  viscousShare: number;
}

function paceOf(
  { pace }: Model,
  Wi: number,
): Pick<Fluid, 'links' | 'relaxationTime' | 'elasticTime' | 'viscousShare'> {
  const { links, longestTime, elasticTime, viscousShare } = pace;
  return { links, relaxationTime: Wi * longestTime, elasticTime: Wi * elasticTime, viscousShare };
}

const LEAST_WI = 1e-6;
/** The only values that the polymer's keys may have when there is none. */
const WITHOUT_POLYMER = { Wi: 0, solventFraction: 1, modulus: 0 };

function newtonianFluid(spec: FluidSpec, model: Model): Fluid {
  for (const [key, value] of Object.entries(WITHOUT_POLYMER)) {
    const given = spec[key as keyof FluidSpec];
    if ((given ?? value) !== value)
      throw unexpected(`flow.${key}`, `${value} or none, since the model has no polymer`, given);
  }
  // With no material, its unit of time may as well be the flow's.
  return { Re: spec.Re, Wi: 1, solventViscosity: 1, modulus: 0, polymerViscosity: 0, ...paceOf(model, 1) };
}

export function fluidOf(spec: FluidSpec, model: Model, leastSolventFraction = 0): Fluid {
  if (!model.microstructure) return newtonianFluid(spec, model);
  const { Re, Wi, solventFraction, modulus } = spec;
  if (Wi === undefined || Wi < LEAST_WI) {
    throw unexpected(
      'flow.Wi',
      `a number from ${LEAST_WI.toExponential()} to 10000`,
      Wi,
      Wi === 0 ? 'For no elasticity, use model newtonian' : '',
    );
  }
  if (solventFraction === undefined || solventFraction < leastSolventFraction) {
    throw unexpected('flow.solventFraction', `a number from ${leastSolventFraction} to 1`, solventFraction);
  }
  const viscosityPerModulus = Wi * model.properties.zeroShearViscosity;
  const polymerViscosity = modulus === undefined ? 1 - solventFraction : modulus * viscosityPerModulus;
  return {
    Re,
    Wi,
    solventViscosity: solventFraction,
    modulus: polymerViscosity / viscosityPerModulus,
    polymerViscosity,
    ...paceOf(model, Wi),
  };
}
