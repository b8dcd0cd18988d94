// What rods and fibres share: the equation of native/rods/rod_law.hpp, and what can be said of it beforehand.
import { integerIn, numberIn } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import {
  COMPONENTS,
  gradientFrom,
  keepsTurning,
  strainRate,
  stretchRate,
  type Gradient,
} from '../gradient.js';
import type { Settings } from '../native/addon.js';
import { at, largestMagnitude } from '../numeric.js';
import { principalsOf } from '../principal.js';
import type { Model, ModelDefinition, Pace } from './model.js';
import { observableOf, type Reading } from './reading.js';
import { leastNematicU, startingDeviation } from './rod-start.js';
import type { Setup } from './setup.js';

export const shape = numberIn(-1, 1).describe('(r² - 1) / (r² + 1), for a spheroid of aspect ratio r');
export const rodDim = integerIn(2, 3).default(3).describe('Dimensions of the orientation and of the flow');

export interface RodLaw {
  dim: number;
  shape: number;
  U: number;
  diffusivity: number;
  interaction: number;
  tube: boolean;
  /** The factors of the elastic stress and of A4 : D. */
  elastic: number;
  viscous: number;
}

/** The elastic stress of an ordered state is a small difference of terms near 1. */
const LEAST_ORDERED_STRESS = 1e-3;

/** Rods or fibres and their start. It is all that any method needs of them. */
export class Rods {
  /** The six components of <uu> - I / dim at time 0. */
  readonly start: readonly number[];

  constructor(
    readonly law: RodLaw,
    readonly setup: Setup,
  ) {
    this.start = startingDeviation(setup, law.dim, law.U);
  }

  get startsIsotropic(): boolean {
    return largestMagnitude(this.start) === 0;
  }

  get hasMeanField(): boolean {
    return this.law.U > 0 || this.law.tube;
  }

  get diffuses(): boolean {
    return this.law.diffusivity > 0 || this.law.interaction > 0;
  }

  /** If so, there may be several steady states, or none. A shear brings that on a little below the U of rest. */
  get mayOrder(): boolean {
    return this.law.U > 0.85 * leastNematicU(this.law.dim);
  }

  /** A flow that flattens rods into a plane has them order there, as on the circle. */
  get mayOrderInPlane(): boolean {
    return this.law.dim * this.law.U > 0.85 * 2 * leastNematicU(2);
  }

  get settings(): Settings {
    const start = Float64Array.from(this.start);
    return {
      ...this.law,
      start,
      startsDeformed: !this.diffuses,
      leastStress: this.#orderedStress * LEAST_ORDERED_STRESS,
    };
  }

  /** The size of the terms of the elastic stress, if they can cancel. */
  get #orderedStress(): number {
    return this.mayOrder || (this.law.U > 0 && !this.startsIsotropic) ? Math.abs(this.law.elastic) : 0;
  }

  /** The least scale of the stress in a flow of this rate. With no flow, an equilibrium has none of its own. */
  leastStress(rate: number): number {
    return this.#orderedStress * (rate === 0 ? 1 : LEAST_ORDERED_STRESS) + 1e-4 * this.law.viscous * rate;
  }

  /** Of isotropic rods. */
  diffusivityIn(kappa: Gradient): number {
    return this.law.diffusivity + this.law.interaction * strainRate(kappa);
  }

  /** W + shape × D, which turns the rods as kappa turns material lines. */
  driftIn(kappa: Gradient): Gradient {
    const a = this.law.shape;
    return gradientFrom((i, j) => ((a + 1) * at(kappa, 3 * i + j) + (a - 1) * at(kappa, 3 * j + i)) / 2);
  }

  /** Whether they turn for ever with no diffusion to even them out. */
  orbitsIn(kappa: Gradient): boolean {
    return this.diffusivityIn(kappa) === 0 && keepsTurning(this.driftIn(kappa));
  }

  /** Whether they come back to isotropy again and again, but do not stay there. */
  leavesIsotropyToOrbit(kappa: Gradient): boolean {
    const drift = this.driftIn(kappa);
    const isClosed = this.orbitsIn(kappa) && stretchRate(drift) < 1e-9 * largestMagnitude(drift);
    return isClosed && this.startsIsotropic && strainRate(drift) > 0;
  }

  /** Roughly how long diffusion alone takes to undo an orientation. It slows down near the transition. */
  restTimeIn(kappa: Gradient): number {
    const { dim, U } = this.law;
    return (
      1 / (2 * dim * this.diffusivityIn(kappa) * Math.max(0.25, Math.min(1, Math.abs(1 - U / (dim + 2)))))
    );
  }

  /** A flow hastens that, to the 2/3 power of its rate, unless the rods keep turning in it. */
  slowestTime(kappa: Gradient): number {
    const drift = this.driftIn(kappa);
    const rate = largestMagnitude(drift);
    const diffusivity = this.diffusivityIn(kappa);
    if (diffusivity === 0) return 1 / (rate || 1);
    const inFlow = keepsTurning(drift) ? Infinity : 1 / Math.cbrt(diffusivity * rate * rate);
    return Math.min(this.restTimeIn(kappa), inFlow);
  }
}

/** (dim × the greatest principal value - 1) / (dim - 1). */
function orderReading(dim: number): Reading {
  const along = (axis: readonly number[]): Reading['terms'] =>
    COMPONENTS.map(({ row, column }, i) => {
      const factor = dim * at(axis, row) * at(axis, column) * (row === column ? 1 : 2) - Number(i < dim);
      return [observableOf(1, i), factor / (dim - 1)];
    });
  return {
    key: 'order',
    terms: along([1, 0, 0]),
    termsAt(valueOf) {
      const tensor = COMPONENTS.map((_, i) => valueOf(observableOf(1, i)));
      return along(at(principalsOf(tensor, dim), 0).axis);
    },
  };
}

function whyUnsteady(rods: Rods, kappa: Gradient): string | undefined {
  const { dim, U, shape: a } = rods.law;
  if (rods.startsIsotropic && U > dim + 2 && a * strainRate(kappa) === 0)
    return `Isotropic rods stay so in this flow, but above U = ${dim + 2} that is unstable. Only initial.type nematic would settle`;
  return undefined;
}

/** @param pace That part of it which the law does not give. */
export function rodModel(rods: Rods, pace: Pick<Pace, 'longestTime' | 'followsStrain'>): Model {
  const { dim, shape: a, elastic, viscous } = rods.law;
  const { observe = [] } = rods.setup;
  if (observe.length > 0) throw unexpected('observe', 'none for rods and fibres', observe);
  const elasticViscosity = (elastic * a) / (2 * (dim + 2));
  const zeroShearViscosity = elasticViscosity + viscous / (dim * (dim + 2));
  return {
    dim,
    rods,
    microstructure: [{ name: 'orientation', atRest: 1 / dim }],
    observed: [orderReading(dim)],
    properties: { zeroShearViscosity },
    pace: {
      ...pace,
      links: 2 * elastic * a,
      elasticTime: elastic === 0 ? pace.longestTime / 2 : zeroShearViscosity / (elastic * a),
      viscousShare: 0,
      // Rods along the stretching axis of a planar flow have the viscosity `viscous` / 4.
      alignedShare: viscous === 0 ? 0 : viscous / 4 / zeroShearViscosity,
    },
    slowestTime: (kappa) => rods.slowestTime(kappa),
    whyUnsteady: (kappa) => whyUnsteady(rods, kappa),
  };
}

/** Every method takes the rods as they are. A closure answers another question, so it is never tried unasked. */
export function rodMethods<Spec>(rodsOf: (spec: Spec, setup: Setup) => Rods): Pick<
  ModelDefinition,
  'onRequestOnly'
> & {
  methods: Record<
    'spectral' | 'brownian' | 'finite-volume' | 'closure' | 'pod' | 'pgd' | 'reduced-basis',
    typeof rodsOf
  >;
} {
  return {
    methods: {
      spectral: rodsOf,
      brownian: rodsOf,
      'finite-volume': rodsOf,
      closure: rodsOf,
      pod: rodsOf,
      pgd: rodsOf,
      'reduced-basis': rodsOf,
    },
    onRequestOnly: ['closure'],
  };
}
