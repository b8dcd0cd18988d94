import { stringify } from 'yaml';

import type { Fit } from '../fit-result.js';
import { fitToCsv, toJson } from '../io/formats.js';
import { fitSvg, fitTable } from '../report/fit.js';
import { fitPage } from '../report/html/index.js';
import { fit } from '../run/fit/index.js';
import type { FitSpec } from '../run/fit/schema.js';
import { bestOf, caseOf, tellWarnings, threadsOf, withProgress, type CaseFlags } from './case-command.js';
import { sourcesOf } from './case-files.js';
import { planDocuments, type Formats } from './documents.js';

const FORMATS: Formats<Fit> = new Map<string, (found: Fit) => string | Promise<string>>([
  ['.json', toJson],
  ['.csv', fitToCsv],
  ['.svg', fitSvg],
  ['.html', fitPage],
  ['.yaml', (found) => stringify(found.case)],
]);

export async function fitCommand(path: string, flags: CaseFlags, signal: AbortSignal): Promise<void> {
  const threads = threadsOf(flags);
  const spec = await caseOf(path, flags, signal);
  const write = await planDocuments(flags.out, FORMATS, sourcesOf(spec, path));

  const { best: found, failure: fitFailure } = await bestOf(
    withProgress((onProgress) => fit(spec as FitSpec, { threads, signal, onProgress })),
    (failure) => failure.fit,
  );
  process.stdout.write(flags.json ? toJson(found) : fitTable(found));
  tellWarnings(found.warnings, fitFailure);
  const writeFailure = await write(found);
  const failure = fitFailure ?? writeFailure;
  if (failure) throw failure;
}
