// What the commands that run a case share.
import { unexpected } from '../case/validate.js';
import { ConvergenceError, messageOf } from '../errors.js';
import { readCase } from '../io/read-case.js';
import type { Progress } from '../methods/progress.js';
import { printableLines } from '../report/printable.js';
import { applyOverride } from './overrides.js';
import { locateFiles } from './case-files.js';
import { progressBar } from './progress-bar.js';

export interface CaseFlags {
  json?: boolean;
  out?: string[];
  set?: string[];
  threads?: string;
}

export function threadsOf({ threads }: CaseFlags): number | undefined {
  if (threads === undefined) return undefined;
  if (!/^\d+$/.test(threads)) throw unexpected('--threads', 'a whole number', threads);
  return Number(threads);
}

export async function caseOf(
  casePath: string,
  { set = [] }: CaseFlags,
  signal: AbortSignal,
): Promise<unknown> {
  // Before the overrides, whose paths are relative to the working folder.
  const written = await locateFiles(await readCase(casePath, signal), casePath);
  return set.reduce(applyOverride, written);
}

export async function withProgress<Value>(
  work: (onProgress: (progress: Progress) => void) => Promise<Value>,
): Promise<Value> {
  const bar = progressBar();
  try {
    return await work(bar.update);
  } finally {
    bar.close();
  }
}

/** What the work gives, or else the best that its failure to converge carries, with that failure. */
export async function bestOf<Value>(
  work: Promise<Value>,
  carriedBy: (failure: ConvergenceError) => Value | undefined,
): Promise<{ best: Value; failure?: Error }> {
  try {
    return { best: await work };
  } catch (failure) {
    if (!(failure instanceof ConvergenceError)) throw failure;
    const best = carriedBy(failure);
    if (best === undefined) throw failure;
    return { best, failure };
  }
}

/** The failure is among them, and is told last, as an error. */
export function tellWarnings(warnings: readonly string[], failure: Error | undefined): void {
  for (const warning of warnings.filter((text) => text !== failure?.message)) tell(`warning: ${warning}`);
}

export function tell(message: string): void {
  console.error(printableLines(message));
}

/** Gives the failure instead of throwing it, so that one file that cannot be written does not cost the others. */
export async function writeEach<File extends { path: string }>(
  files: readonly File[],
  write: (file: File) => Promise<void>,
): Promise<Error | undefined> {
  let failure: Error | undefined;
  for (const file of files) {
    try {
      await write(file);
      tell(`wrote ${file.path}`);
    } catch (error) {
      tell(`could not write ${file.path}: ${messageOf(error)}`);
      failure ??= new Error('an output file could not be written');
    }
  }
  return failure;
}
