// The dimensionless groups of Re Du/Dt = -grad p + solventFraction Δu + G div(stress).
import { numberIn } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { isOfDirections, type Model } from '../../models/model.js';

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
  alignedShare: number;
  isRigid: boolean;
}

/** Roughly the strain in which fibres take up a new orientation. */
const FIBRE_STRAIN = 2;

function paceOf(
  model: Model,
  Wi: number,
): Omit<Fluid, 'Re' | 'Wi' | 'solventViscosity' | 'modulus' | 'polymerViscosity'> {
  const { links, longestTime, elasticTime, viscousShare, alignedShare = 0, followsStrain } = model.pace;
  const most = followsStrain ? FIBRE_STRAIN : Infinity;
  return {
    ...{ links, viscousShare, alignedShare, isRigid: isOfDirections(model) },
    relaxationTime: Math.min(Wi * longestTime, most),
    elasticTime: Math.min(Wi * elasticTime, most),
  };
}

/** Those of the flow's keys that the model settles, where the case leaves them out. */
export function fluidDefaults(
  { Wi, solventFraction }: FluidSpec,
  model: Model,
): Pick<FluidSpec, 'Wi' | 'solventFraction'> {
  const own = model.solventFraction;
  if (own !== undefined && Math.abs((solventFraction ?? own) - own) > 1e-12)
    throw unexpected(
      'flow.solventFraction',
      `none, since model.particleNumber makes it ${own}`,
      solventFraction,
    );
  return {
    ...(model.pace.followsStrain && { Wi: Wi ?? 1 }),
    ...(own !== undefined && { solventFraction: own }),
  };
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
  const { Re, Wi, solventFraction, modulus } = { ...spec, ...fluidDefaults(spec, model) };
  if (Wi === undefined || Wi < LEAST_WI) {
    throw unexpected(
      'flow.Wi',
      `a number from ${LEAST_WI.toExponential()} to 10000`,
      Wi,
      Wi === 0 ? 'For no elasticity, use model newtonian' : '',
    );
  }
  if (solventFraction === undefined || solventFraction < leastSolventFraction) {
    throw unexpected(
      'flow.solventFraction',
      `a number from ${leastSolventFraction} to 1`,
      solventFraction,
      model.pace.followsStrain ? 'Or give model.particleNumber' : '',
    );
  }
  const viscosityPerModulus = Wi * model.properties.zeroShearViscosity;
  if (viscosityPerModulus === 0)
    throw unexpected('model.shape', 'one that is not 0, since spheres have no stress to put in a flow', 0);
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
