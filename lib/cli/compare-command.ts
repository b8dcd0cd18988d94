import type { Case } from '../run/case-schema.js';
import { ConvergenceError, InputError } from '../errors.js';
import { toJson } from '../io/formats.js';
import { parseYaml } from '../io/parse-yaml.js';
import { comparisonSvg, comparisonTable } from '../report/comparison.js';
import { compare, type Comparison } from '../run/compare/index.js';
import type { Variant } from '../run/compare/variants.js';
import { caseOf, tell, threadsOf, withProgress, type CaseFlags } from './case-command.js';
import { sourcesOf } from './case-files.js';
import { planDocuments, type Formats } from './documents.js';

export interface CompareFlags extends CaseFlags {
  model?: string[];
  method?: string[];
  variant?: string[];
}

const FORMATS: Formats<Comparison> = new Map<string, (comparison: Comparison) => string | Promise<string>>([
  ['.json', toJson],
  ['.svg', comparisonSvg],
]);

function variantsOf({ model = [], method = [], variant = [] }: CompareFlags): unknown[] {
  return [
    ...model.map((text) => ({ model: parseYaml(text, '--model') })),
    ...method.map((text) => ({ method: parseYaml(text, '--method') })),
    ...variant.map((text) => parseYaml(text, '--variant')),
  ];
}

export async function compareCommand(
  casePath: string,
  flags: CompareFlags,
  signal: AbortSignal,
): Promise<void> {
  const threads = threadsOf(flags);
  const input = await caseOf(casePath, flags, signal);
  const variants = variantsOf(flags);
  const write = await planDocuments(flags.out, FORMATS, sourcesOf(input, casePath));

  const comparison = await withProgress((onProgress) =>
    compare(input as Case, variants as Variant[], { threads, signal, onProgress }),
  );
  const { entries } = comparison;
  process.stdout.write(flags.json ? toJson(comparison) : comparisonTable(comparison));
  for (const { name, result, failure } of entries) {
    for (const text of new Set([...(result?.warnings ?? []), ...(failure ? [failure] : [])]))
      tell(`warning: ${name}: ${text}`);
  }
  const writeFailure = await write(comparison);
  if (writeFailure) throw writeFailure;
  if (entries.some(({ result }) => result?.converged === false))
    throw new ConvergenceError('not every run met its tolerance; see above');
  // Where every method is tried unasked, it is no mistake that one cannot take the case.
  if (variants.length > 0 && entries.some(({ result }) => !result))
    throw new InputError('variants', 'not every one could be run; see above');
}
