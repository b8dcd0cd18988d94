import { gradientFrom } from '../../gradient.js';
import type { Settings } from '../../native/addon.js';
import { KernelEngine } from '../kernel-engine.js';
import type { FieldRequest } from '../method.js';
import { basisSize, operatorBytes } from './cost.js';
import type { Spec } from './schema.js';

/** A set of gradients that spans all the traceless ones of `dim` dimensions. */
function spanningGradients(dim: number): Float64Array {
  const units = [];
  for (let row = 0; row < dim; row++) {
    for (let column = 0; column < dim; column++) {
      const trace = row === column && dim > 1 ? 1 / dim : 0;
      units.push(
        gradientFrom((i, j) => Number(i === row && j === column) - (i === j && i < dim ? trace : 0)),
      );
    }
  }
  return Float64Array.from(units.flat());
}

/** Sizes and builds one field at any degree. */
export class FieldBases {
  readonly #settings: Settings;

  constructor(
    readonly spec: Spec & { stepTolerance: number; weightExponent: number },
    readonly request: FieldRequest<'spectral'>,
  ) {
    const gradients = spanningGradients(spec.planar ? Math.min(request.dim, 2) : request.dim);
    const { weightExponent, stepTolerance } = spec;
    this.#settings = { ...request.support.settings, weightExponent, stepTolerance, gradients, maxOrder: 0 };
  }

  size(degree: number): { unknowns: number; bytes: number } {
    const size = basisSize({ ...this.#settings, degree });
    const bytes =
      8 * size.unknowns * (this.request.points + 8) + operatorBytes(size, degree, this.request.dim, true);
    return { unknowns: size.unknowns, bytes };
  }

  engine(degree: number): KernelEngine<Spec> {
    const remedy = 'Raise method.degree or leave it out, or use method brownian';
    return new KernelEngine({ ...this.spec, degree }, remedy, { ...this.#settings, degree }, this.request);
  }
}
