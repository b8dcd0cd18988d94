// --set path=value
import { keysOfPath, withValueAt } from '../case/paths.js';
import { unexpected } from '../case/validate.js';
import { parseYaml } from '../io/parse-yaml.js';

/** The input with one field replaced. The value is read as YAML; null removes the field. */
export function applyOverride(input: unknown, override: string): unknown {
  const [, path = '', text = ''] = /^([^=]+)=(.+)$/s.exec(override) ?? [];
  const keys = keysOfPath(path);
  if (!keys) throw unexpected('--set', 'path=value, such as model.b=20', override);
  return withValueAt(input, keys, parseYaml(text, `--set ${path}`), `--set ${path}`);
}
