import { COMPONENTS, GRADIENT_SIZE } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import { Breakdown, checkMemory } from '../../native/kernel.js';
import { at, difference, largestMagnitude } from '../../numeric.js';
import type { KernelEngine } from '../kernel-engine.js';
import type { Engine } from '../method.js';
import type { FieldBases } from './field-bases.js';
import { evenDegree, type Spec } from './schema.js';

const FIRST_DEGREE = 8;
const MOST_UNKNOWNS = 40_000;
const HISTORY_BYTES = 2 ** 29;
/** The share of the tolerance by which the two degrees may differ. */
const AGREEMENT = 1 / 4;

interface Rung {
  engine: KernelEngine<Spec>;
  degree: number;
  outputs: Float64Array[];
  hasDiverged: boolean;
}

/**
 * A field that chooses its own degree. It runs two side by side and reports the higher. When their stresses
 * part, a yet higher degree replays the whole flow from rest. Padding the state with zeros instead would
 * lose the tail of the density, and both degrees would then agree on the wrong answer.
 */
export class GrowingEngine implements Engine<Spec> {
  readonly remedy = 'Loosen the tolerance, give method.degree, or use method brownian';
  readonly #bases: FieldBases;
  readonly #tolerance: number;
  /** The flow so far, until it outgrows its memory. */
  #history: { kappa: Float64Array; duration: number }[] | undefined = [];
  #elapsed = 0;
  #lower: Rung;
  #higher: Rung;

  constructor(bases: FieldBases, tolerance: number) {
    checkMemory('points', 2 * bases.size(FIRST_DEGREE + 4).bytes);
    this.#bases = bases;
    this.#tolerance = tolerance;
    this.#lower = this.#newRung(FIRST_DEGREE);
    this.#higher = this.#newRung(FIRST_DEGREE + 4);
  }

  get method(): Spec {
    return this.#higher.engine.method;
  }

  get rows(): number {
    return this.#higher.engine.rows;
  }

  async advance(gradients: Float64Array, dt: number, outputs: Float64Array[]): Promise<void> {
    const kappa = gradients.slice();
    this.#remember(kappa, dt);
    this.#elapsed += dt;
    await this.#step(this.#lower, kappa, dt);
    await this.#step(this.#higher, kappa, dt);
    while (!this.#agree(kappa)) await this.#grow();
    this.#higher.outputs.forEach((values, tensor) => {
      at(outputs, tensor).set(values);
    });
  }

  dispose(): void {
    this.#history = undefined;
    this.#lower.engine.dispose();
    this.#higher.engine.dispose();
  }

  #newRung(degree: number): Rung {
    const outputs = [0, 1].map(() => new Float64Array(this.#bases.points * COMPONENTS.length));
    return { engine: this.#bases.engine(degree), degree, outputs, hasDiverged: false };
  }

  #remember(kappa: Float64Array, duration: number): void {
    const last = this.#history?.at(-1);
    if (last?.kappa.every((entry, i) => entry === kappa[i])) last.duration += duration;
    else this.#history?.push({ kappa, duration });
    if (this.#history && this.#history.length * (kappa.byteLength + 256) > HISTORY_BYTES)
      this.#history = undefined;
  }

  async #step(rung: Rung, kappa: Float64Array, dt: number): Promise<void> {
    try {
      if (!rung.hasDiverged) await rung.engine.advance(kappa, dt, rung.outputs);
    } catch (error) {
      if (!(error instanceof Breakdown && error.reason === 'diverged')) throw error;
      rung.hasDiverged = true;
    }
  }

  /** A point is judged by its stress, but by no less than its gradient could have caused, lest that pass through zero. */
  #agree(kappa: Float64Array): boolean {
    if (this.#lower.hasDiverged || this.#higher.hasDiverged) return false;
    const [stress, lowerStress] = [at(this.#higher.outputs, 0), at(this.#lower.outputs, 0)];
    for (let point = 0; point < this.#bases.points; point++) {
      let strength = 0;
      for (let i = point * GRADIENT_SIZE; i < (point + 1) * GRADIENT_SIZE; i++) {
        strength = Math.max(strength, Math.abs(kappa[i] ?? NaN));
      }
      const caused = (strength === 0 ? 1e-3 : Math.min(strength, 1)) * Math.min(this.#elapsed, 1);
      let scale = this.#bases.stressScale(caused, strength);
      let gap = 0;
      for (let i = point * COMPONENTS.length; i < (point + 1) * COMPONENTS.length; i++) {
        const value = stress[i] ?? NaN;
        scale = Math.max(scale, Math.abs(value));
        gap = Math.max(gap, Math.abs(value - (lowerStress[i] ?? NaN)));
      }
      if (gap > AGREEMENT * this.#tolerance * scale) return false;
    }
    return !this.#bases.checksShape || this.#shapesAgree();
  }

  #shapesAgree(): boolean {
    const gap = largestMagnitude(difference(at(this.#higher.outputs, 1), at(this.#lower.outputs, 1)));
    return gap <= (AGREEMENT * this.#tolerance) / 3;
  }

  async #grow(): Promise<void> {
    const reached = this.#higher.degree;
    const degree = Math.max(reached + 4, evenDegree(1.25 * reached));
    const { unknowns, bytes } = this.#bases.size(degree);
    const history = this.#history;
    const isAffordable =
      degree <= LIMITS.degree / 2 && unknowns <= MOST_UNKNOWNS && 2 * bytes <= LIMITS.memoryBytes;
    if (!history || !isAffordable) {
      const obstacle = history
        ? 'a higher one costs too much'
        : 'the flow has run too long to replay at a higher one';
      throw new Breakdown('tooCostly', `degree ${reached} no longer meets the tolerance, and ${obstacle}`);
    }
    this.#lower.engine.dispose();
    this.#lower = this.#higher;
    this.#higher = this.#newRung(degree);
    for (const { kappa, duration } of history) await this.#step(this.#higher, kappa, duration);
  }
}
