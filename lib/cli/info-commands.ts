// The commands that describe the library. All of their text comes from the registries and from examples/.
import { readFile, readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';

import { z } from 'zod';

import { caseSchema } from '../run/case-schema.js';
import { unexpected } from '../case/validate.js';
import { FLOWS } from '../flows/registry.js';
import { METHODS } from '../methods/registry.js';
import { MODELS } from '../models/registry.js';
import { PACKAGE_ROOT } from '../package-info.js';
import { alignColumns } from '../report/table.js';
import { methodTypesOf } from '../run/pairing.js';

const EXAMPLES = join(PACKAGE_ROOT, 'examples');

function entryOf({ schema, summary }: (typeof MODELS | typeof METHODS | typeof FLOWS)[number]) {
  return { type: schema.shape.type.value, fields: Object.keys(schema.shape).slice(1), summary };
}

function rowsOf({ type, summary, fields }: ReturnType<typeof entryOf>): string[][] {
  return [
    [type, summary],
    ['', `  ${fields.join(', ')}`],
  ];
}

export function modelsText(asJson: boolean): string {
  const models = MODELS.map((model) => ({ ...entryOf(model), methods: methodTypesOf(model) }));
  const methods = METHODS.map(entryOf);
  const flows = FLOWS.map(entryOf);
  if (asJson) return JSON.stringify({ models, methods, flows }, undefined, 2);
  const tables = [
    [
      ['model', 'fields', 'methods, default first', ''],
      ...models.map((model) => [
        model.type,
        model.fields.join(', '),
        model.methods.join(', '),
        model.summary,
      ]),
    ],
    [['method', ''], ...methods.flatMap(rowsOf)],
    [['flow', ''], ...flows.flatMap(rowsOf)],
  ];
  return `${tables.map(alignColumns).join('\n\n')}\n\nEach pairing of a model and a method runs in every flow, except that memory-integral needs a homogeneous one, and ottinger by brownian takes no plane flow. For a chain, closure needs Hookean springs.`;
}

/** One example, or the list of them with the comment that opens each. */
export async function examplesText(name: string | undefined): Promise<string> {
  const files = (await readdir(EXAMPLES)).filter((file) => file.endsWith('.yaml')).sort();
  const names = files.map((file) => basename(file, '.yaml'));
  const read = (example: string): Promise<string> => readFile(join(EXAMPLES, `${example}.yaml`), 'utf8');
  if (name !== undefined) {
    if (!names.includes(name)) throw unexpected('example', `one of ${names.join(', ')}`, name);
    // The copy may be run from any folder.
    const located = (file: string): string => JSON.stringify(join(EXAMPLES, file));
    return (await read(name)).trimEnd().replace(/(?<=\bfile: )[\w./-]+/g, located);
  }
  const rows = await Promise.all(
    names.map(async (example) => [example, /^# (.*)/.exec(await read(example))?.[1] ?? '']),
  );
  return `${alignColumns(rows)}\n\nTo run one: rheokin examples fene-shear | rheokin run -`;
}

export function schemaText(): string {
  const schema = z.toJSONSchema(caseSchema, { io: 'input', target: 'draft-7' });
  return JSON.stringify({ title: 'rheokin case', ...schema }, undefined, 2);
}
