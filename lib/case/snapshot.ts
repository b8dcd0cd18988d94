// A caller may change its objects as soon as a call returns, so whatever is read after an `await` is copied first.
import { LIMITS } from '../limits.js';

function isPlainObject(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // That of another realm is not Object.prototype itself.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Copies plain objects and arrays, and shares the rest, such as a signal. The input need not be valid. */
export function snapshotOf<Value>(whole: Value): Value {
  const copies = new Map<unknown, unknown>();
  const copy = (value: unknown, depth: number): unknown => {
    if (value instanceof Float64Array) return value.slice();
    if (depth > LIMITS.caseFileNesting || !(Array.isArray(value) || isPlainObject(value))) return value;
    if (copies.has(value)) return copies.get(value);
    // An object that holds itself is not followed again.
    copies.set(value, value);
    const copied = Array.isArray(value)
      ? value.map((item) => copy(item, depth + 1))
      : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item, depth + 1)]));
    copies.set(value, copied);
    return copied;
  };
  return copy(whole, 0) as Value;
}
