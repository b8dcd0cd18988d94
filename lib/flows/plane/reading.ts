// The layout of what native/plane/gauges.hpp reads off a flow.
import { valueOfReading, type Reading as OfTensors } from '../../models/reading.js';
import { at, difference } from '../../numeric.js';
import { LOADS, type LoadGauge } from './domain.js';

const OF_FLOW = ['velocity.x', 'velocity.y', 'pressure', 'vorticity', 'streamFunction'];
const COMPONENTS = ['xx', 'yy', 'zz', 'xy'];
/** The range of the stream function, the norm of the velocity, and the change of the velocity and of the stress. */
const OVERALL = 5;
/** The mean and the size of a quantity. */
const SUMMARY = 2;

export class Layout {
  readonly quantities: readonly string[];

  /** @param tensors The names of the material's tensors, if there is one. */
  constructor(
    readonly boundaries: readonly string[],
    tensors: readonly string[],
    readonly stations: number,
    readonly dim: number,
    readonly stretch?: OfTensors,
  ) {
    this.quantities = [...OF_FLOW, ...tensors.flatMap((name) => COMPONENTS.map((part) => `${name}.${part}`))];
  }

  get header(): number {
    return LOADS.length * this.boundaries.length + OVERALL;
  }

  /** @param nodes How many nodal values each quantity has, if any. */
  length(nodes: number): number {
    return this.header + this.quantities.length * (SUMMARY + this.stations + nodes);
  }
}

export class Reading {
  constructor(
    readonly layout: Layout,
    readonly values: Float64Array,
  ) {}

  load({ boundary, load, factor }: LoadGauge): number {
    return (
      factor * at(this.values, LOADS.length * this.layout.boundaries.indexOf(boundary) + LOADS.indexOf(load))
    );
  }

  get streamRange(): [least: number, most: number] {
    const first = this.layout.header - OVERALL;
    return [at(this.values, first), at(this.values, first + 1)];
  }

  /** The root of the integral of the squared speed. */
  get velocityNorm(): number {
    return at(this.values, this.layout.header - OVERALL + 2);
  }

  /** The relative change of the fields since the reading before. */
  get change(): number {
    return Math.max(...this.values.subarray(this.layout.header - 2, this.layout.header));
  }

  mean(quantity: string): number {
    return at(this.#of(quantity), 0);
  }

  /** Its largest magnitude, singular corners aside. */
  size(quantity: string): number {
    return at(this.#of(quantity), 1);
  }

  atStations(quantity: string): Float64Array {
    return this.#of(quantity).subarray(SUMMARY, SUMMARY + this.layout.stations);
  }

  atNodes(quantity: string): Float64Array {
    return this.#of(quantity).subarray(SUMMARY + this.layout.stations);
  }

  /** That of the orientation in each place, and of its mean. */
  #order(): Float64Array {
    const { dim } = this.layout;
    const parts = COMPONENTS.map((part) => this.#of(`orientation.${part}`));
    return at(parts, 0).map((xx, i) => {
      const [, yy = 0, zz = 0, xy = 0] = parts.map((part) => at(part, i));
      const greatest = Math.max(zz, (xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy));
      return (dim * greatest - 1) / (dim - 1);
    });
  }

  /** A melt's, which follows from the diagonal of its stress. */
  #stretch(stretch: OfTensors): Float64Array {
    const parts = COMPONENTS.map((part) => this.#of(`stress.${part}`));
    return at(parts, 0).map((_, place) => valueOfReading(stretch, (i) => at(at(parts, i), place)));
  }

  #of(quantity: string): Float64Array {
    if (quantity === 'N1') return difference(this.#of('stress.xx'), this.#of('stress.yy'));
    if (quantity === 'N2') return difference(this.#of('stress.yy'), this.#of('stress.zz'));
    if (quantity === 'order') return this.#order();
    const { header, quantities, stretch } = this.layout;
    if (quantity === stretch?.key) return this.#stretch(stretch);
    const length = (this.values.length - header) / quantities.length;
    const first = header + quantities.indexOf(quantity) * length;
    return this.values.subarray(first, first + length);
  }
}

/** The sum of readings of one layout, with weights. */
export function blend(terms: readonly (readonly [Reading, number])[]): Reading {
  const [first] = at(terms, 0);
  const values = new Float64Array(first.values.length);
  for (const [reading, weight] of terms) {
    for (let i = 0; i < values.length; i++) values[i] = at(values, i) + weight * at(reading.values, i);
  }
  return new Reading(first.layout, values);
}
