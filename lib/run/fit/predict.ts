// What a material would show in the tests of a fit.
import type { Case } from '../case-schema.js';
import { modesOf, type Mode } from '../../case/units.js';
import { at, sum } from '../../numeric.js';
import type { Result } from '../../result.js';
import type { FieldOptions } from '../options.js';
import { pairUp } from '../pairing.js';
import { simulate } from '../simulate.js';
import type { MeasuredCurve } from './experiments.js';
import type { Material } from './schema.js';

/** Up to this strain the moduli are those of the spectrum. They differ by about its square. */
const LINEAR_STRAIN = 0.02;
/** For a model whose spectrum is not known. */
const SMALL_STRAIN = 1e-3;
/** So that a finite difference in one mode does not solve the others again. */
const KEPT_EVALUATIONS = 4;
const RUNS_AT_ONCE = 4;

type Test = Pick<Case, 'flow' | 'time' | 'samples'>;

function linearModulus(spectrum: readonly Mode[], quantity: string, omega: number): number {
  let total = 0;
  for (const { time, modulus } of spectrum) {
    const turn = omega * time;
    total += (modulus * turn * (quantity === 'storageModulus' ? turn : 1)) / (1 + turn * turn);
  }
  return total;
}

export class Predictor {
  /** The loosest that any run was held to. */
  tolerance = 0;
  runs = 0;
  readonly warnings = new Set<string>();
  /** The runs of each of the latest evaluations, the newest first. */
  #kept: Map<string, Promise<Result>>[] = [];

  constructor(
    readonly curves: readonly MeasuredCurve[],
    readonly options: FieldOptions,
  ) {}

  /** The values at the points of each curve. */
  async predict(material: Material): Promise<Float64Array[]> {
    this.#kept = [new Map<string, Promise<Result>>(), ...this.#kept.slice(0, KEPT_EVALUATIONS)];
    this.warnings.clear();
    const { units } = material;
    const modes = units ? modesOf(units) : [{ time: 1, modulus: 1 }];
    const spectrum = pairUp(material.model, material.method).model.spectrum?.();
    const predictions = [];
    for (const curve of this.curves) {
      const parts: Float64Array[] = [];
      for (const [i, { time, modulus }] of modes.entries()) {
        // The stress is in proportion to the modulus, so a run with the modulus 1 serves for any.
        const solventViscosity = i === 0 ? (units?.solventViscosity ?? 0) / modulus : 0;
        const own = { ...material, ...(units && { units: { time, modulus: 1, solventViscosity } }) };
        parts.push((await this.#ofMode(own, curve, spectrum)).map((value) => modulus * value));
      }
      predictions.push(curve.measured.map((_, point) => sum(parts.map((part) => at(part, point)))));
    }
    return predictions;
  }

  async #ofMode(
    material: Material,
    curve: MeasuredCurve,
    spectrum: Mode[] | undefined,
  ): Promise<Float64Array> {
    const { flow, quantity, conditions } = curve;
    const condition = (key: MeasuredCurve['abscissa'], point: number): number =>
      conditions[key]?.[point] ?? NaN;
    if (curve.test === 'start-up') {
      const samples = [...new Set(conditions.time)].sort((a, b) => a - b);
      const test = { flow: { type: flow, rate: condition('rate', 0) }, time: samples.at(-1), samples };
      const { series } = await this.#run(material, test);
      const rows = new Map(samples.map((time, row) => [time, row]));
      return curve.measured.map(
        (_, point) => series[quantity]?.[rows.get(condition('time', point)) ?? -1] ?? NaN,
      );
    }

    const valueAt = async (point: number): Promise<number> => {
      const [omega, strain] = [condition('omega', point), condition('strain', point)];
      if (spectrum && strain <= LINEAR_STRAIN) {
        const { time = 1, solventViscosity = 0 } = material.units ?? {};
        return (
          linearModulus(spectrum, quantity, omega * time) +
          (quantity === 'lossModulus' ? solventViscosity * omega : 0)
        );
      }
      const test: Test =
        curve.test === 'steady'
          ? { flow: { type: flow, rate: condition('rate', point) }, time: 'steady' }
          : {
              flow: { type: 'oscillatory', omega, strain: strain || SMALL_STRAIN },
              time: 'periodic',
              samples: 2,
            };
      return (await this.#run(material, test)).final[quantity] ?? NaN;
    };
    const values = new Float64Array(curve.measured.length);
    for (let first = 0; first < values.length; first += RUNS_AT_ONCE) {
      const points = Array.from(values.subarray(first, first + RUNS_AT_ONCE), (_, i) => first + i);
      values.set(await Promise.all(points.map(valueAt)), first);
    }
    return values;
  }

  async #run(material: Material, test: Test): Promise<Result> {
    const input = { ...material, ...test };
    const key = JSON.stringify(input);
    let run = this.#kept.find((runs) => runs.has(key))?.get(key);
    if (!run) this.runs++;
    run ??= simulate(input, this.options);
    at(this.#kept, 0).set(key, run);
    const result = await run;
    this.tolerance = Math.max(this.tolerance, result.case.tolerance ?? 0);
    for (const warning of result.warnings) this.warnings.add(warning);
    return result;
  }
}
