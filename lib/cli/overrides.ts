// --set path=value
import { unexpected } from '../case/validate.js';
import { parseYaml } from '../io/parse-yaml.js';
import { LIMITS } from '../limits.js';

function withValue(parent: unknown, keys: readonly string[], value: unknown, path: string): unknown {
  const [key, ...rest] = keys;
  if (key === undefined) return value;
  if (Array.isArray(parent)) {
    const items: unknown[] = parent;
    if (!/^\d+$/.test(key) || Number(key) >= items.length) {
      throw unexpected(`--set ${path}`, `an index from 0 to ${items.length - 1}`, key);
    }
    return items.with(Number(key), withValue(items[Number(key)], rest, value, path));
  }
  if (parent !== undefined && (typeof parent !== 'object' || parent === null)) {
    throw unexpected(`--set ${path}`, `an object in which to set ${key}`, parent);
  }
  // Copying leaves YAML aliases of the same object alone, and no key can reach a prototype.
  const entries = new Map<string, unknown>(Object.entries(parent ?? {}));
  const child = withValue(entries.get(key), rest, value, path);
  if (child === null) entries.delete(key);
  else entries.set(key, child);
  return Object.fromEntries(entries);
}

/** The input with one field replaced. The value is read as YAML; null removes the field. */
export function applyOverride(input: unknown, override: string): unknown {
  const [, path = '', text = ''] = /^([^=]+)=(.+)$/s.exec(override) ?? [];
  const keys = path.replace(/\[(\d+)]/g, '.$1').split('.');
  if (keys.length > LIMITS.caseFileNesting || keys.some((key) => !/^[a-z\d]+$/i.test(key))) {
    throw unexpected('--set', 'path=value, such as model.b=20', override);
  }
  return withValue(input, keys, parseYaml(text, `--set ${path}`), path);
}
