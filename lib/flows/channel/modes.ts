// The modes of native/flow/channel_modes.hpp, unpacked.
import { addon } from '../../native/addon.js';

/** A small matrix, stored by rows. */
export class Matrix {
  constructor(
    readonly entries: Float64Array,
    readonly columns: number,
  ) {}

  /** Row `row` times the entries first, first + stride, ... of `vector`. */
  rowTimes(row: number, vector: Float64Array, first = 0, stride = 1): number {
    let total = 0;
    for (let i = 0; i < this.columns; i++) {
      total += (this.entries[row * this.columns + i] ?? NaN) * (vector[first + i * stride] ?? NaN);
    }
    return total;
  }

  /** Column `column` times `vector`. */
  columnTimes(column: number, vector: Float64Array): number {
    let total = 0;
    for (let i = 0; i < vector.length; i++)
      total += (this.entries[i * this.columns + column] ?? NaN) * (vector[i] ?? NaN);
    return total;
  }
}

/** What is asked of a matrix that need not be stored. */
type Rows = Pick<Matrix, 'rowTimes'>;

/** Shapes of the velocity whose slopes are orthonormal under the weights of the material's points. */
export interface Modes {
  weights: Matrix;
  inertia: Float64Array;
  /** The integrals of each mode, and of y times it. */
  mean: Matrix;
  moment: Float64Array;
  slopes: Rows & Pick<Matrix, 'columnTimes'>;
  shapesAtStations: Rows;
  interpolation: Rows;
}

export function channelModes(points: number, stations: Float64Array): Modes {
  const packed = addon().evaluate({ formula: 'channel-modes', points, stations });
  const modes = points - 1;
  let used = 0;
  const take = (rows: number, columns: number): Matrix =>
    new Matrix(packed.subarray(used, (used += rows * columns)), columns);
  return {
    weights: take(1, points),
    inertia: take(1, modes).entries,
    mean: take(1, modes),
    moment: take(1, modes).entries,
    slopes: take(points, modes),
    shapesAtStations: take(stations.length, modes),
    interpolation: take(stations.length, points),
  };
}
