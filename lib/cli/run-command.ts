import type { Case } from '../case/schema.js';
import { unexpected } from '../case/validate.js';
import { ConvergenceError, InputError, messageOf } from '../errors.js';
import { toJson } from '../io/formats.js';
import { readCase } from '../io/read-case.js';
import { printableLines } from '../report/printable.js';
import { toTable } from '../report/table.js';
import type { Result } from '../result.js';
import { simulate } from '../run/simulate.js';
import { checkOverwrites, planOutput, type Output, type Product } from './outputs.js';
import { applyOverride } from './overrides.js';
import { readPictureFlags, type PictureFlags } from './picture-flags.js';
import { locateMeshFile, meshFileOf, withSnapshotsFor, withoutSnapshots } from './plane-case.js';
import { progressBar } from './progress-bar.js';

export interface RunFlags extends PictureFlags {
  json?: boolean;
  out?: string[];
  set?: string[];
  threads?: string;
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

function tell(message: string): void {
  console.error(printableLines(message));
}

/** One file that cannot be written does not cost the others. */
async function writeOutputs(
  outputs: readonly Output[],
  product: Omit<Product, 'onMistake'>,
): Promise<Error | undefined> {
  let failure: Error | undefined;
  const onMistake = (mistake: InputError): void => {
    tell(mistake.message);
    failure ??= new InputError(mistake.field, 'the picture is not quite as asked; see above');
  };
  for (const { path, write } of outputs) {
    try {
      await write(path, { ...product, onMistake });
      tell(`wrote ${path}`);
    } catch (error) {
      tell(`could not write ${path}: ${messageOf(error)}`);
      failure ??= new Error('an output file could not be written');
    }
  }
  return failure;
}

export async function runCommand(casePath: string, flags: RunFlags, signal: AbortSignal): Promise<void> {
  const threads = threadsOf(flags);
  // Before the overrides, whose paths are relative to the working folder.
  const written = await locateMeshFile(await readCase(casePath, signal), casePath);
  const asked = (flags.set ?? []).reduce(applyOverride, written);
  const outputs = await Promise.all((flags.out ?? []).map((path) => planOutput(path, asked)));
  const extensions = outputs.map(({ extension }) => extension);
  const request = readPictureFlags(flags, asked, extensions);
  const input = withSnapshotsFor(asked, extensions);
  await checkOverwrites(outputs, input, { 'case file': casePath, 'mesh file': meshFileOf(input) });

  let runFailure: Error | undefined;
  const result = await runWithProgress(input, threads, signal).catch((error: unknown) => {
    if (!(error instanceof ConvergenceError && error.result)) throw error;
    runFailure = error;
    return error.result;
  });

  const reported = input === asked ? result : withoutSnapshots(result);
  process.stdout.write(flags.json ? toJson(reported) : toTable(reported));
  for (const warning of result.warnings.filter((text) => text !== runFailure?.message)) {
    tell(`warning: ${warning}`);
  }
  const writeFailure = await writeOutputs(outputs, { result, reported, request });
  const failure = runFailure ?? writeFailure;
  if (failure) throw failure;
}
