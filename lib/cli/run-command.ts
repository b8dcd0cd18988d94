import { realpath } from 'node:fs/promises';
import { extname } from 'node:path';

import type { Case } from '../case/schema.js';
import { unexpected } from '../case/validate.js';
import { ConvergenceError, InputError, messageOf } from '../errors.js';
import { toCsv, toJson } from '../io/formats.js';
import { readCase } from '../io/read-case.js';
import { checkWritable, writeAtomically } from '../io/write-file.js';
import { toSvg } from '../report/plot.js';
import { toTable } from '../report/table.js';
import type { Result } from '../result.js';
import { simulate } from '../run/simulate.js';
import { applyOverride } from './overrides.js';
import { progressBar } from './progress-bar.js';

export interface RunFlags {
  json?: boolean;
  out?: string[];
  set?: string[];
  threads?: string;
}

type Format = (result: Result) => string | Promise<string>;

const FORMATS = new Map<string, Format>([
  ['.csv', toCsv],
  ['.json', toJson],
  ['.svg', toSvg],
]);

async function planOutput(path: string, casePath: string): Promise<{ path: string; format: Format }> {
  const format = FORMATS.get(extname(path).toLowerCase());
  if (!format) throw unexpected('--out', `a file ending in ${[...FORMATS.keys()].join(', ')}`, path);
  await checkWritable(path);
  const [target, source] = await Promise.all(
    [path, casePath].map((name) => realpath(name).catch(() => undefined)),
  );
  if (target !== undefined && target === source)
    throw new InputError('--out', `${path} is the case file itself`);
  return { path, format };
}

function threadsOf({ threads }: RunFlags): number | undefined {
  if (threads === undefined) return undefined;
  if (!/^\d+$/.test(threads)) throw unexpected('--threads', 'a whole number', threads);
  return Number(threads);
}

async function runWithProgress(
  input: unknown,
  threads: number | undefined,
  signal: AbortSignal,
): Promise<Result> {
  const bar = progressBar();
  try {
    return await simulate(input as Case, { threads, signal, onProgress: bar.update });
  } finally {
    bar.close();
  }
}

export async function runCommand(casePath: string, flags: RunFlags, signal: AbortSignal): Promise<void> {
  const threads = threadsOf(flags);
  const input = (flags.set ?? []).reduce(applyOverride, await readCase(casePath, signal));
  const outputs = await Promise.all((flags.out ?? []).map((path) => planOutput(path, casePath)));

  let failure: Error | undefined;
  const result = await runWithProgress(input, threads, signal).catch((error: unknown) => {
    if (!(error instanceof ConvergenceError && error.result)) throw error;
    failure = error;
    return error.result;
  });

  process.stdout.write(flags.json ? toJson(result) : toTable(result));
  for (const warning of result.warnings.filter((text) => text !== failure?.message)) {
    console.error(`warning: ${warning}`);
  }
  // One file that cannot be written does not cost the others.
  for (const { path, format } of outputs) {
    try {
      await writeAtomically(path, await format(result));
      console.error(`wrote ${path}`);
    } catch (error) {
      console.error(`could not write ${path}: ${messageOf(error)}`);
      failure ??= new Error('an output file could not be written');
    }
  }
  if (failure) throw failure;
}
