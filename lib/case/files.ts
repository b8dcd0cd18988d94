// Every place where a case or a fit can name a file. The input need not be valid.
import { withValueAt } from './paths.js';
import { valueAt } from './validate.js';

export interface NamedFile {
  keys: string[];
  /** For messages. */
  role: string;
  file: string;
}

export function namedFiles(input: unknown): NamedFile[] {
  const data = valueAt(input, ['data']);
  const entries = Array.isArray(data) ? data.map((_, i) => ['data', String(i)]) : [['data']];
  const places = [
    {
      keys: ['flow', 'file'],
      role: valueAt(input, ['flow', 'type']) === 'history' ? 'history' : 'mesh file',
    },
    { keys: ['method', 'file'], role: 'reduced model' },
    ...entries.flatMap((keys) => [keys, [...keys, 'file']]).map((keys) => ({ keys, role: 'data file' })),
  ];
  return places.flatMap((place) => {
    const file = valueAt(input, place.keys);
    return typeof file === 'string' && file !== '' ? [{ ...place, file }] : [];
  });
}

export function withNamedFiles(input: unknown, pathFor: (named: NamedFile) => string): unknown {
  return namedFiles(input).reduce(
    (whole, named) => withValueAt(whole, named.keys, pathFor(named), named.keys.join('.')),
    input,
  );
}
