// Small helpers for arrays of numbers.

/** An element that must exist. */
export function at<T>(items: ArrayLike<T>, index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`Index ${index} is outside 0 to ${items.length - 1}`);
  return item;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** `to` less `from`, element by element. */
export function difference(to: Float64Array, from: Float64Array): Float64Array {
  return to.map((value, i) => value - at(from, i));
}

/** The arrays one after another. */
export function joined(arrays: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(sum(arrays.map(({ length }) => length)));
  arrays.reduce((first, array) => (whole.set(array, first), first + array.length), 0);
  return whole;
}

/** The mean of each run of `width` values. */
export function meansOfRows(values: Float64Array, width: number): Float64Array {
  return Float64Array.from(
    { length: values.length / width },
    (_, row) => sum(values.subarray(row * width, (row + 1) * width)) / width,
  );
}

export function largestMagnitude(values: Iterable<number>): number {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, Math.abs(value));
  return largest;
}

/** `count` evenly spaced numbers, whose ends are exactly `first` and `last`. */
export function linspace(first: number, last: number, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) =>
    i === count - 1 ? last : first + ((last - first) * i) / (count - 1),
  );
}

/** A number to two significant digits, for messages. */
export function roughly(value: number): string {
  const rounded = Number(value.toPrecision(2));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 0.01 && Math.abs(rounded) < 1e5);
  return isPlain ? String(rounded) : rounded.toExponential();
}

/** For a step or a tolerance that a result will show. */
export function twoDigits(value: number): number {
  return Number(value.toPrecision(2));
}
