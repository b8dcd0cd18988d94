// The places at which a plane flow is read: the probes, the lines, and those that its own gauges need.
import { unexpected } from '../../case/validate.js';
import type { Point } from '../../mesh/mesh.js';
import { addon, type Settings } from '../../native/addon.js';
import { at, linspace } from '../../numeric.js';
import type { Timing } from '../timing.js';
import type { Domain } from './domain.js';
import type { Reading } from './reading.js';

/** A run of consecutive stations. */
export interface Stretch {
  first: number;
  points: readonly Point[];
}

/** Whether a quantity changes its sign in a mirror along the x axis. */
export function isOdd(quantity: string): boolean {
  return /^(velocity\.y|vorticity|streamFunction|.*\.xy)$/.test(quantity);
}

function pairsOf(probes: NonNullable<Timing['probes']>): Point[] {
  return probes.map((probe, i) => {
    if (typeof probe === 'number') throw unexpected(`probes[${i}]`, 'a pair [x, y] in a plane flow', probe);
    return probe;
  });
}

export class Stations {
  readonly probes: Stretch;
  readonly lines: Map<string, Stretch>;
  readonly ofGauges: Stretch[];
  readonly #points: Point[] = [];
  readonly #fields: string[] = [];
  readonly #isHalf: boolean;

  constructor({ probes = [], lines = {} }: Timing, { gauges, isHalf }: Domain) {
    this.#isHalf = isHalf;
    this.probes = this.#add(pairsOf(probes), (i) => `probes[${i}]`);
    this.lines = new Map(
      Object.entries(lines).map(([name, { from, to, points }]) => {
        const ys = linspace(from[1], to[1], points);
        const line = Array.from(linspace(from[0], to[0], points), (x, i): Point => [x, at(ys, i)]);
        return [name, this.#add(line, () => `lines.${name}`)];
      }),
    );
    this.ofGauges = gauges.map(({ stations }) => this.#add(stations, () => 'flow'));
  }

  get count(): number {
    return this.#points.length;
  }

  get coordinates(): Float64Array {
    return Float64Array.from(this.#points.flatMap(([x, y]) => [x, this.#isHalf ? Math.abs(y) : y]));
  }

  requireInside(mesh: Settings): void {
    if (this.count === 0) return;
    const outside = at(
      addon().evaluate({ ...mesh, formula: 'first-station-outside', stations: this.coordinates }),
      0,
    );
    if (outside >= 0)
      throw unexpected(at(this.#fields, outside), 'a place in the fluid', at(this.#points, outside));
  }

  valuesOf(reading: Reading, quantity: string, { first, points }: Stretch): Float64Array {
    const values = reading.atStations(quantity).slice(first, first + points.length);
    const flips = this.#isHalf && isOdd(quantity);
    return flips ? values.map((value, i) => (at(points, i)[1] < 0 ? -value : value)) : values;
  }

  #add(points: readonly Point[], fieldOf: (index: number) => string): Stretch {
    const first = this.#points.length;
    points.forEach((point, i) => {
      this.#points.push(point);
      this.#fields.push(fieldOf(i));
    });
    return { first, points };
  }
}
