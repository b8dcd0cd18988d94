// The steady state of fibres whose only diffusion is Folgar and Tucker's. It does not depend on the shear rate,
// but for a reflection with its sign. Where the rate passes through zero, the fibres would take for ever to reach
// it, and it has a jump that no polynomial can follow. So one material is sheared at a unit rate, and stands for all.
import { COMPONENTS } from '../../gradient.js';
import { at, largestMagnitude } from '../../numeric.js';
import { STRESS } from '../flow.js';

/** A rate below this share of the greatest is zero but for rounding. */
const ROUNDING = 1e-9;

export class MirroredFibres {
  #atUnitRate: number[][] = [];
  #leastRate = 0;

  /** Takes tensors that are all at the unit rate, and puts each at its own. */
  spread(tensors: readonly Float64Array[], rates: Float64Array): void {
    this.#atUnitRate = tensors.map((values) => [...values.subarray(0, COMPONENTS.length)]);
    this.#leastRate = ROUNDING * largestMagnitude(rates);
    tensors.forEach((values, tensor) => {
      for (let i = 0; i < values.length; i++)
        values[i] = this.valueAt(at(rates, Math.floor(i / COMPONENTS.length)), tensor, i % COMPONENTS.length);
    });
  }

  /** On the jump itself it is the mean of the two sides. */
  valueAt(rate: number, tensor: number, component: number): number {
    const sign = Math.abs(rate) > this.#leastRate ? Math.sign(rate) : 0;
    const value = this.#atUnitRate[tensor]?.[component] ?? 0;
    return value * (component === STRESS.xy ? sign : 1) * (tensor === 0 ? Math.abs(rate) : 1);
  }
}
