// Replaces one field of an input by its path, such as model.b.
import { LIMITS } from '../limits.js';
import { unexpected } from './validate.js';

/**
 * A copy in which the field has the value. Null removes it.
 * @param field What to call the path in a message.
 */
export function withValueAt(
  parent: unknown,
  keys: readonly string[],
  value: unknown,
  field: string,
): unknown {
  const [key, ...rest] = keys;
  if (key === undefined) return value;
  if (Array.isArray(parent)) {
    const items: unknown[] = parent;
    if (!/^\d+$/.test(key) || Number(key) >= items.length) {
      throw unexpected(field, `an index from 0 to ${items.length - 1}`, key);
    }
    return items.with(Number(key), withValueAt(items[Number(key)], rest, value, field));
  }
  if (parent !== undefined && (typeof parent !== 'object' || parent === null)) {
    throw unexpected(field, `an object in which to set ${key}`, parent);
  }
  // Copying leaves YAML aliases of the same object alone, and no key can reach a prototype.
  const entries = new Map<string, unknown>(Object.entries(parent ?? {}));
  const child = withValueAt(entries.get(key), rest, value, field);
  if (child === null) entries.delete(key);
  else entries.set(key, child);
  return Object.fromEntries(entries);
}

/** The keys of a path such as flow.steps[0].duration or flow.steps.0.duration, or nothing if it is none. */
export function keysOfPath(path: string): string[] | undefined {
  const keys = path.replace(/\[(\d+)]/g, '.$1').split('.');
  return keys.length <= LIMITS.caseFileNesting && keys.every((key) => /^[a-z\d]+$/i.test(key))
    ? keys
    : undefined;
}
