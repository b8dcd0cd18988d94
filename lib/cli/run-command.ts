import type { Case } from '../case/schema.js';
import { InputError } from '../errors.js';
import { toJson } from '../io/formats.js';
import { toTable } from '../report/table.js';
import { simulate } from '../run/simulate.js';
import {
  bestOf,
  caseOf,
  tell,
  tellWarnings,
  threadsOf,
  tryWriting,
  withProgress,
  type CaseFlags,
} from './case-command.js';
import { sourcesOf } from './case-files.js';
import { checkOverwrites, planOutput, type Output, type Product } from './outputs.js';
import { readPictureFlags, type PictureFlags } from './picture-flags.js';
import { withSnapshotsFor, withoutSnapshots } from './plane-case.js';

export type RunFlags = CaseFlags & PictureFlags;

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
    const ofFile = await tryWriting(path, () => write(path, { ...product, onMistake }));
    failure ??= ofFile;
  }
  return failure;
}

export async function runCommand(casePath: string, flags: RunFlags, signal: AbortSignal): Promise<void> {
  const threads = threadsOf(flags);
  const asked = await caseOf(casePath, flags, signal);
  const outputs = await Promise.all((flags.out ?? []).map((path) => planOutput(path, asked)));
  const extensions = outputs.map(({ extension }) => extension);
  const request = readPictureFlags(flags, asked, extensions);
  const input = withSnapshotsFor(asked, extensions);
  await checkOverwrites(outputs, input, sourcesOf(input, casePath));

  const { best: result, failure: runFailure } = await bestOf(
    withProgress((onProgress) => simulate(input as Case, { threads, signal, onProgress })),
    (failure) => failure.result,
  );

  const reported = input === asked ? result : withoutSnapshots(result);
  process.stdout.write(flags.json ? toJson(reported) : toTable(reported));
  tellWarnings(result.warnings, runFailure);
  const writeFailure = await writeOutputs(outputs, { result, reported, request });
  const failure = runFailure ?? writeFailure;
  if (failure) throw failure;
}
