// Spectral fields: at a fixed degree, or at one that grows as the flow demands.
import { unexpected } from '../../case/validate.js';
import { COMPONENTS, GRADIENT_SIZE, gradientFrom } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Stage } from '../../models/model.js';
import type { Settings } from '../../native/addon.js';
import { Breakdown, checkMemory } from '../../native/kernel.js';
import { at, clamp, largestMagnitude } from '../../numeric.js';
import { KernelEngine } from '../kernel-engine.js';
import type { Engine, FieldRequest } from '../method.js';
import { basisSize, operatorBytes } from './cost.js';
import { FINEST_STEP_TOLERANCE } from './ladder.js';
import { SAFE_EXPONENT, evenDegree, type Spec } from './schema.js';

/** That of the resolved flows, which fields serve. */
const DEFAULT_TOLERANCE = 1e-3;
const FIRST_DEGREE = 8;
/** A field does not grow beyond so many unknowns at each point. */
const MOST_UNKNOWNS = 40_000;

const STRONG_SHEAR: Stage = { kappa: [0, 10, 0, 0, 0, 0, 0, 0, 0], omega: 0, duration: Infinity };

/** A set of gradients that spans all the traceless ones of `dim` dimensions. */
function spanningGradients(dim: number): Float64Array {
  const units = [];
  for (let row = 0; row < dim; row++) {
    for (let column = 0; column < dim; column++) {
      const trace = row === column && dim > 1 ? 1 / dim : 0;
      units.push(gradientFrom((i, j) => Number(i === row && j === column) - (i === j && i < dim ? trace : 0)));
    }
  }
  return Float64Array.from(units.flat());
}

class Bases {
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
    const bytes = 8 * size.unknowns * (this.request.points + 8) + operatorBytes(size, degree, this.request.dim);
    return { unknowns: size.unknowns, bytes };
  }

  engine(degree: number): KernelEngine<Spec> {
    const remedy = 'Raise method.degree or leave it out, or use method brownian';
    return new KernelEngine({ ...this.spec, degree }, remedy, { ...this.#settings, degree }, this.request);
  }
}

/**
 * Runs two degrees side by side, and reports the higher. When their stresses part by more than the
 * tolerance, both move up a rung and the step is taken again.
 */
class GrowingEngine implements Engine<Spec> {
  readonly remedy = 'Loosen the tolerance, or use method brownian';
  readonly #bases: Bases;
  readonly #tolerance: number;
  readonly #lowerOutputs: Float64Array[];
  #lower: KernelEngine<Spec>;
  #higher: KernelEngine<Spec>;
  #savedState = new Float64Array(0);

  constructor(bases: Bases, tolerance: number) {
    const { points } = bases.request;
    checkMemory('points', GrowingEngine.#bytes(bases, FIRST_DEGREE + 4));
    this.#bases = bases;
    this.#tolerance = tolerance;
    this.#lower = bases.engine(FIRST_DEGREE);
    this.#higher = bases.engine(FIRST_DEGREE + 4);
    this.#lowerOutputs = [0, 1].map(() => new Float64Array(points * COMPONENTS.length));
  }

  /** Two states, a saved one, and its copy on the way. */
  static #bytes(bases: Bases, degree: number): number {
    return 4 * bases.size(degree).bytes;
  }

  get method(): Spec {
    return this.#higher.method;
  }

  async advance(kappa: Float64Array, dt: number, outputs: Float64Array[]): Promise<void> {
    const gradients = kappa.slice();
    const length = this.#higher.kernel.rows * this.#bases.request.points;
    if (this.#savedState.length !== length) this.#savedState = new Float64Array(length);
    await this.#higher.kernel.readState(this.#savedState);
    while (!(await this.#tryStep(gradients, dt, outputs))) await this.#grow();
  }

  dispose(): void {
    this.#lower.dispose();
    this.#higher.dispose();
  }

  async #tryStep(kappa: Float64Array, dt: number, outputs: Float64Array[]): Promise<boolean> {
    try {
      await this.#lower.advance(kappa, dt, this.#lowerOutputs);
      await this.#higher.advance(kappa, dt, outputs);
    } catch (error) {
      if (error instanceof Breakdown && error.reason === 'diverged') return false;
      throw error;
    }
    return this.#agree(kappa, at(outputs, 0), at(this.#lowerOutputs, 0));
  }

  /** Each point is judged by its stress, or by the stress that a weak flow will cause; at rest, by a little of nkT. */
  #agree(kappa: Float64Array, stress: Float64Array, lowerStress: Float64Array): boolean {
    for (let point = 0; point < this.#bases.request.points; point++) {
      const strength = largestMagnitude(kappa.subarray(point * GRADIENT_SIZE, (point + 1) * GRADIENT_SIZE));
      let scale = strength === 0 ? 1e-3 : Math.min(strength, 1);
      let difference = 0;
      for (let i = point * COMPONENTS.length; i < (point + 1) * COMPONENTS.length; i++) {
        scale = Math.max(scale, Math.abs(at(stress, i)));
        difference = Math.max(difference, Math.abs(at(stress, i) - at(lowerStress, i)));
      }
      if (difference > (this.#tolerance / 2) * scale) return false;
    }
    return true;
  }

  async #grow(): Promise<void> {
    const reached = this.method.degree ?? FIRST_DEGREE;
    const degree = Math.max(reached + 4, evenDegree(1.25 * reached));
    const fits = (): boolean =>
      this.#bases.size(degree).unknowns <= MOST_UNKNOWNS &&
      GrowingEngine.#bytes(this.#bases, degree) <= LIMITS.memoryBytes;
    if (degree > LIMITS.degree / 2 || !fits()) {
      throw new Breakdown('tooCostly', `degree ${reached} does not meet the tolerance, and a higher one costs too much`);
    }
    this.dispose();
    this.#lower = this.#bases.engine(reached);
    this.#higher = this.#bases.engine(degree);
    // Rows ascend in total degree, so a state is carried to a higher degree by appending zeros.
    for (const { kernel } of [this.#lower, this.#higher]) {
      const state = new Float64Array(kernel.rows * this.#bases.request.points);
      state.set(this.#savedState);
      await kernel.writeState(state);
    }
  }
}

export function createEngine(spec: Spec, request: FieldRequest<'spectral'>): Engine<Spec> {
  if (spec.maxOrder !== undefined) {
    throw unexpected('method.maxOrder', 'none, since the points of a field share no direction', spec.maxOrder);
  }
  const tolerance = request.tolerance ?? DEFAULT_TOLERANCE;
  // Where two degrees are compared, their time steps must not be what parts them.
  const share = spec.degree === undefined ? 1 / 20 : 1 / 5;
  const stepTolerance = spec.stepTolerance ?? Math.max(share * tolerance, FINEST_STEP_TOLERANCE);
  // A field cannot change its exponent as the flow unfolds, so one that grows prepares for strong shear.
  const forStrongShear = request.support.likelyExponent([STRONG_SHEAR]);
  const usual = spec.degree === undefined ? clamp(forStrongShear, SAFE_EXPONENT, 6) : SAFE_EXPONENT;
  const bases = new Bases({ ...spec, stepTolerance, weightExponent: spec.weightExponent ?? usual }, request);
  if (spec.degree === undefined) return new GrowingEngine(bases, tolerance);
  checkMemory('points and method.degree', bases.size(evenDegree(spec.degree)).bytes);
  return bases.engine(evenDegree(spec.degree));
}
