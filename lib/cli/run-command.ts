import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';

import type { Case } from '../run/case-schema.js';
import { unexpected } from '../case/validate.js';
import { AbortError, InputError } from '../errors.js';
import { toJson } from '../io/formats.js';
import { LIMITS } from '../limits.js';
import { toTable } from '../report/table.js';
import type { Result } from '../result.js';
import { simulate } from '../run/simulate.js';
import {
  bestOf,
  caseOf,
  tell,
  tellWarnings,
  threadsOf,
  writeEach,
  withProgress,
  type CaseFlags,
} from './case-command.js';
import { sourcesOf } from './case-files.js';
import { checkOverwrites, planOutput, type Output, type Product } from './outputs.js';
import { readPictureFlags, type PictureFlags } from './picture-flags.js';
import { withSnapshotsFor, withoutSnapshots } from './plane-case.js';
import type { Context } from './ranks.js';
import { withTermination } from './signals.js';

export type RunFlags = CaseFlags & PictureFlags & { checkpoint?: string; checkpointEvery?: string };

function checkpointOf({ checkpoint, checkpointEvery, out = [] }: RunFlags) {
  if (checkpoint !== undefined && out.some((path) => resolve(path) === resolve(checkpoint)))
    throw unexpected('--checkpoint', 'a file that is not also an output', checkpoint);
  if (checkpointEvery === undefined) return { checkpoint };
  if (checkpoint === undefined)
    throw new InputError('--checkpoint-every', 'it has no effect without --checkpoint');
  const seconds = Number(checkpointEvery);
  const [least, most] = LIMITS.checkpointSeconds;
  if (!(seconds >= least && seconds <= most))
    throw unexpected('--checkpoint-every', `seconds from ${least} to ${most}`, checkpointEvery);
  return { checkpoint, checkpointEvery: seconds };
}

async function run(
  input: unknown,
  options: ReturnType<typeof checkpointOf> & { threads: number | undefined },
  context: Context,
): Promise<Result> {
  const { checkpoint } = options;
  const signal = checkpoint === undefined ? context.signal : withTermination(context.signal);
  const sizeOfCheckpoint = async (): Promise<number> =>
    checkpoint === undefined
      ? 0
      : stat(checkpoint).then(
          ({ size }) => size,
          () => 0,
        );
  if ((await sizeOfCheckpoint()) > 0) tell(`found the checkpoint ${checkpoint}`);
  const mpi = await context.enlist({ command: 'run', input, ...options });
  try {
    return await withProgress((onProgress) =>
      simulate(input as Case, { ...options, signal, onProgress, mpi }),
    );
  } catch (error) {
    if (error instanceof AbortError && (await sizeOfCheckpoint()) > 0)
      tell(`saved ${checkpoint}; the same command goes on from there`);
    throw error;
  }
}

async function writeOutputs(
  outputs: readonly Output[],
  product: Omit<Product, 'onMistake'>,
): Promise<Error | undefined> {
  let failure: Error | undefined;
  const onMistake = (mistake: InputError): void => {
    tell(mistake.message);
    failure ??= new InputError(mistake.field, 'the picture is not quite as asked; see above');
  };
  const ofFiles = await writeEach(outputs, ({ path, write }) => write(path, { ...product, onMistake }));
  return failure ?? ofFiles;
}

export async function runCommand(casePath: string, flags: RunFlags, context: Context): Promise<void> {
  const options = { threads: threadsOf(flags), ...checkpointOf(flags) };
  const asked = await caseOf(casePath, flags, context.signal);
  const outputs = await Promise.all((flags.out ?? []).map((path) => planOutput(path, asked)));
  const extensions = outputs.map(({ extension }) => extension);
  const request = readPictureFlags(flags, asked, extensions);
  const input = withSnapshotsFor(asked, extensions);
  await checkOverwrites(outputs, input, sourcesOf(input, casePath));

  const { best: result, failure: runFailure } = await bestOf(
    run(input, options, context),
    (failure) => failure.result,
  );

  const reported = input === asked ? result : withoutSnapshots(result);
  process.stdout.write(flags.json ? toJson(reported) : toTable(reported));
  tellWarnings(result.warnings, runFailure);
  const writeFailure = await writeOutputs(outputs, { result, reported, request });
  const failure = runFailure ?? writeFailure;
  if (failure) throw failure;
}
