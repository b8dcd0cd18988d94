// What all linear molecules share, from dumbbells to bead-rod chains: the measures of their shape.
import { unexpected } from '../case/validate.js';
import type { ChainSupport, Extra, Model, Tensor } from './model.js';
import { isotropic, observableOf, valueOfReading, type Reading, type Terms } from './reading.js';
import { initialConnector, startsAtRest, type Observable, type Setup } from './setup.js';

export interface Molecule {
  dim: number;
  links: number;
  /** The most that one link can be stretched to. */
  fullLength: number;
  isRigid: boolean;
  /** The means of Q_x² and of Q⁴ at rest. */
  variance: number;
  fourthMoment: number;
  /** A dumbbell's end-to-end tensor is its conformation, and is not reported again. */
  reportsEndToEnd: boolean;
  /** For a closure that has one: the elastic energy and its slope, as functions of tr C. */
  energyAt?: (trace: number) => { value: number; slope: number };
}

const CONFORMATION = 1;
/** The values of y in native/brownian/chain_shape.hpp. */
const GENERATING_AT = [-1, -0.5, 0.5, 1];

export function gyrationAtRest({
  links,
  linkVariance,
  dim,
}: Pick<ChainSupport, 'links' | 'linkVariance' | 'dim'>): Extra {
  const beads = links + 1;
  return { name: 'gyration', atRest: isotropic((linkVariance * (beads ** 2 - 1)) / (6 * beads), dim) };
}

/** The tensors that a kernel must report for a case, and the quantities that are read off them. */
class Shape {
  readonly tensors: Tensor[];
  readonly extras: Extra[] = [];
  readonly observed: Reading[];

  constructor(
    readonly molecule: Molecule,
    { observe = [] }: Setup,
  ) {
    const { dim, links, variance, reportsEndToEnd } = molecule;
    this.tensors = [{ name: 'conformation', atRest: variance }];
    if (reportsEndToEnd) {
      this.tensors.push({ name: 'endToEnd', atRest: links * variance });
      this.extras.push({ name: 'endToEnd', atRest: isotropic(links * variance, dim) });
    }
    this.observed = [...new Set(observe)].flatMap((name) => this.#readingsOf(name, observe.indexOf(name)));
  }

  /** Returns the number of its tensor. */
  #add(extra: Extra): number {
    return CONFORMATION + this.extras.push(extra);
  }

  #scalar(key: string, atRest: number): Reading {
    return { key, terms: [[observableOf(this.#add({ name: key, atRest: isotropic(atRest, 1) })), 1]] };
  }

  #trace(tensor: number, factor: number): Terms {
    return Array.from({ length: this.molecule.dim }, (_, i) => [observableOf(tensor, i), factor]);
  }

  #readingsOf(key: Observable, place: number): Reading[] {
    const { dim, links, variance, fourthMoment, isRigid } = this.molecule;
    const refuse = (needed: string): never => {
      throw unexpected(`observe[${place}]`, 'a quantity that this model has', key, `It needs ${needed}`);
    };
    switch (key) {
      case 'springLength2':
        return [{ key, terms: this.#trace(CONFORMATION, 1) }];
      case 'springLength4':
        return [this.#scalar(key, fourthMoment)];
      case 'gyrationRadius2':
        if (links === 1) return [{ key, terms: this.#trace(CONFORMATION, 1 / 4) }];
        return [
          { key, terms: this.#trace(this.#add(gyrationAtRest({ links, dim, linkVariance: variance })), 1) },
        ];
      case 'bondAngleCos2':
        if (links < 2) refuse('at least 3 beads');
        // Springs are independent at rest, and rods are not.
        return [this.#scalar(key, isRigid ? NaN : 1 / dim)];
      case 'birefringence': {
        if (dim < 2) refuse('model.dim 2 or 3');
        // The difference of the principal values of the sum of Q Q, in the xy plane.
        const [xx, yy, xy] = [observableOf(1, 0), observableOf(1, 1), observableOf(1, 3)];
        const along = (angle: number): Reading['terms'] => [
          [xx, links * Math.cos(angle)],
          [yy, -links * Math.cos(angle)],
          [xy, 2 * links * Math.sin(angle)],
        ];
        return [
          {
            key,
            terms: along(0),
            termsAt: (valueOf) => along(Math.atan2(2 * valueOf(xy), valueOf(xx) - valueOf(yy))),
          },
        ];
      }
      case 'momentGenerating': {
        const tensor = this.#add({ name: key, atRest: isotropic(NaN, GENERATING_AT.length) });
        return GENERATING_AT.map((y, i) => ({ key: `${key}@${y}`, terms: [[observableOf(tensor, i), 1]] }));
      }
      case 'elasticEnergy': {
        const traceOf = (valueOf: (observable: number) => number): number =>
          valueOfReading({ key, terms: this.#trace(CONFORMATION, 1) }, valueOf);
        const energyAt = this.molecule.energyAt ?? refuse('model fene-yu-du-liu');
        const termsAt: Reading['termsAt'] = (valueOf) =>
          this.#trace(CONFORMATION, energyAt(traceOf(valueOf)).slope);
        return [
          {
            key,
            terms: this.#trace(CONFORMATION, 1 / 2),
            termsAt,
            valueAt: (valueOf) => energyAt(traceOf(valueOf)).value,
          },
        ];
      }
      case 'stepSize':
      case 'relativeEntropy':
        return [this.#scalar(key, NaN)];
      case 'longestRelaxationTime':
        // The experiment fits it.
        return [];
    }
  }
}

export function shapeOf(
  molecule: Molecule,
  setup: Setup,
): Pick<Model, 'dim' | 'microstructure' | 'observed' | 'unfolded'> {
  initialConnector(setup, molecule);
  const { tensors, observed } = new Shape(molecule, setup);
  const canFold = molecule.links > 1 && Number.isFinite(molecule.fullLength);
  const unfolded: Model['unfolded'] = (deformation) => ({
    start: initialConnector({ initial: { type: 'stretched' } }, molecule),
    spread: Float64Array.from(deformation),
  });
  return { dim: molecule.dim, microstructure: tensors, observed, ...(canFold && { unfolded }) };
}

function refuseWhatNeedsCells({ initial, observe = [] }: Setup): void {
  const remedy = 'Only method finite-volume takes it, for model fene with dim 1 or 2';
  if (initial?.type === 'density') throw unexpected('initial.type', 'another start', initial.type, remedy);
  if (observe.includes('relativeEntropy'))
    throw unexpected('observe', 'another quantity', 'relativeEntropy', remedy);
}

/** What a sampling method needs to know of any molecule. */
export function sampledShape(
  molecule: Molecule,
  setup: Setup,
): Pick<ChainSupport, 'links' | 'dim' | 'settings' | 'startsStretched' | 'linkVariance' | 'extras'> {
  refuseWhatNeedsCells(setup);
  const { dim, links, variance } = molecule;
  const settings = {
    dim,
    beads: links + 1,
    start: initialConnector(setup, molecule),
    spread: new Float64Array(0),
  };
  const startsStretched = setup.initial?.type === 'stretched';
  return {
    dim,
    links,
    settings,
    startsStretched,
    linkVariance: variance,
    extras: new Shape(molecule, setup).extras,
  };
}

/**
 * For a method that knows only second moments, and starts them at rest.
 * @returns The tensors that it must report after the conformation.
 */
export function momentsOnly(molecule: Molecule, setup: Setup, method: string, remedy: string): Extra[] {
  refuseWhatNeedsCells(setup);
  if (!startsAtRest(setup))
    throw unexpected('initial.type', `equilibrium for method ${method}`, setup.initial?.type, remedy);
  if (setup.distribution && molecule.links > 1)
    throw unexpected('distribution', `none for a chain by method ${method}`, setup.distribution, remedy);
  const { extras } = new Shape(molecule, setup);
  const other = extras.find(({ name }) => name !== 'endToEnd' && name !== 'gyration');
  if (other) throw unexpected('observe', `second moments for method ${method}`, other.name, remedy);
  return extras;
}
