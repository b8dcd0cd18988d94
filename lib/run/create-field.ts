import { fieldSchema, type FieldSpec } from './case-schema.js';
import { unexpected, validate } from '../case/validate.js';
import { AbortError, ConvergenceError, InputError } from '../errors.js';
import { COMPONENTS, fillTensors } from '../gradient.js';
import { LIMITS } from '../limits.js';
import { remedyFor } from '../methods/brownian/sampler.js';
import type { Engine } from '../methods/method.js';
import { isOfDirections, startingTensors, type Model } from '../models/model.js';
import { startsAtRest } from '../models/setup.js';
import { Breakdown } from '../native/kernel.js';
import { at } from '../numeric.js';
import { checkGradients } from './check-gradients.js';
import { readFieldOptions, type FieldOptions } from './options.js';
import { ofFields, pairUp, type MethodSpec } from './pairing.js';

/** A batch of material points, each with its own microstructure and velocity gradient. All start alike. */
export interface MaterialField {
  readonly points: number;
  /** The method, with its present resolution filled in. */
  readonly method: NonNullable<FieldSpec['method']>;
  /** points × 6, as xx yy zz xy xz yz. Each `advance` overwrites it. */
  readonly stress: Float64Array;
  /** <QQ>, laid out as the stress is. For a chain it is the mean over the links, and for rods <uu>. */
  readonly conformation: Float64Array;
  /** For rods, fibres and melts: <uu>. It is the same array as `conformation`. */
  readonly orientation?: Float64Array | undefined;
  /** For a chain: <RR>, with R the vector from end to end. */
  readonly endToEnd?: Float64Array | undefined;
  /** For `reduced-basis`: a rigorous bound on any stress's distance from the same steps in all the harmonics. */
  readonly stressBound?: number | undefined;
  /**
   * Holds each point's gradient for the time `dt`, in as many sub-steps as that needs.
   * After a ConvergenceError or an AbortError the field is disposed of. After an InputError it is unchanged.
   * @param kappa points × 9, each a row-major 3×3 matrix of du_i/dx_j.
   */
  advance(kappa: Float64Array, dt: number): Promise<void>;
  /** Frees the native memory, and cancels a step in progress. */
  dispose(): void;
}

class Field implements MaterialField {
  readonly stress: Float64Array;
  readonly conformation: Float64Array;
  readonly orientation: Float64Array | undefined;
  readonly endToEnd: Float64Array | undefined;
  readonly #outputs: Float64Array[];
  readonly #engine: Engine<MethodSpec>;
  readonly #dim: number;
  #status: 'ready' | 'busy' | 'disposed' = 'ready';
  #time = 0;

  constructor(
    readonly points: number,
    model: Model,
    engine: Engine<MethodSpec>,
  ) {
    this.#engine = engine;
    this.#dim = model.dim;
    this.#outputs = [[], ...startingTensors(model)].map((tensor) =>
      fillTensors(new Float64Array(points * COMPONENTS.length), tensor),
    );
    this.stress = at(this.#outputs, 0);
    this.conformation = at(this.#outputs, 1);
    this.orientation = isOfDirections(model) ? this.conformation : undefined;
    this.endToEnd = this.#outputs[2];
  }

  get method(): MethodSpec {
    return { ...this.#engine.method };
  }

  get stressBound(): number | undefined {
    return this.#engine.report?.log?.at(-1);
  }

  async advance(kappa: Float64Array, dt: number): Promise<void> {
    if (this.#status === 'disposed') throw new InputError('field', 'it has been disposed of');
    if (this.#status === 'busy')
      throw new InputError('field', 'it is busy; await each advance before the next');
    if (!(typeof dt === 'number' && dt > 0 && dt <= LIMITS.time)) {
      throw unexpected('dt', `a number above 0 and at most ${LIMITS.time}`, dt);
    }
    checkGradients(kappa, this.points, this.#dim, this.#engine.method.planar ?? false);

    this.#status = 'busy';
    try {
      await this.#engine.advance(kappa, dt, this.#outputs);
    } catch (error) {
      const wasDisposed = this.#isDisposed();
      this.dispose();
      throw wasDisposed ? new AbortError() : this.#explain(error);
    }
    this.#time += dt;
    if (!this.#isDisposed()) this.#status = 'ready';
  }

  dispose(): void {
    this.#status = 'disposed';
    this.#engine.dispose();
  }

  #isDisposed(): boolean {
    return this.#status === 'disposed';
  }

  #explain(error: unknown): unknown {
    if (!(error instanceof Breakdown)) return error;
    const time = Number(this.#time.toPrecision(6));
    return new ConvergenceError(
      `In the step from time ${time}, ${error.message}. ${remedyFor(error, this.#engine.remedy)}.`,
    );
  }
}

/**
 * Makes a material field.
 *
 * @example
 * const field = createField({ model: { type: 'fene', b: 10 }, points: 4096 });
 * await field.advance(kappa, 0.01);
 * console.log(field.stress[3]); // stress.xy of the first point
 * field.dispose();
 *
 * @throws {InputError} if the description cannot be run.
 */
export function createField(spec: FieldSpec, options: FieldOptions = {}): MaterialField {
  const { model: modelSpec, method, initial, points, tolerance } = validate(fieldSchema, spec, 'field');
  const { model, pairings } = pairUp(modelSpec, method, { initial });
  if (!model.rods && !startsAtRest({ initial }))
    throw unexpected('initial.type', 'equilibrium for a field of this model', initial?.type);
  const [pairing] = ofFields(pairings);
  if (!pairing) throw unexpected('model.type', 'a model with a microstructure', modelSpec.type);
  const request = {
    support: pairing.support(),
    points,
    dim: model.dim,
    tolerance,
    options: readFieldOptions(options),
  };
  return new Field(points, model, pairing.definition.createEngine(pairing.spec, request));
}
