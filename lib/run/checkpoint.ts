// Runs a case with a checkpoint: refuses one that is not its own, resumes, and saves when it is cancelled.
import { isDeepStrictEqual } from 'node:util';

import { caseSchema } from './case-schema.js';
import { describeValue, nameOf, valueAt } from '../case/validate.js';
import { OutdatedLog } from '../checkpoint/call-log.js';
import { STATE_LAYOUT, readCheckpoint, refusal, writeCheckpoint, type Contents } from '../checkpoint/file.js';
import { RunRecorder, type Progress, type Store } from '../checkpoint/recorder.js';
import { messageOf } from '../errors.js';
import { withChecksums } from '../io/fingerprint.js';
import { checkWritable, removeUnfinishedWrites } from '../io/write-file.js';
import { addon } from '../native/addon.js';
import type { Recorder } from '../native/calls.js';
import type { RunOptions, Solved } from './solve-case.js';

const DEFAULT_SECONDS = 60;
/** The one part that a finished run leaves. */
const RESULT = 'result';

type Identity = Omit<Contents, keyof Progress>;

function firstDifference(one: unknown, other: unknown): PropertyKey[] | undefined {
  if (typeof one !== 'object' || typeof other !== 'object' || one === null || other === null)
    return isDeepStrictEqual(one, other) ? undefined : [];
  for (const key of new Set([...Object.keys(one), ...Object.keys(other)])) {
    const within = firstDifference(valueAt(one, [key]), valueAt(other, [key]));
    if (within) return [Array.isArray(one) ? Number(key) : key, ...within];
  }
  return undefined;
}

/** Why this run cannot go on from the checkpoint, if it cannot. */
function misfitOf(stored: Contents, present: Identity): string | undefined {
  const [theirs, ours] = [stored, present].map((one) => caseSchema.safeParse(one.case).data ?? one.case);
  const path = firstDifference(theirs, ours);
  if (path) {
    const [there, here] = [theirs, ours].map((one) => describeValue(valueAt(one, path)));
    return `belongs to another case: ${nameOf(path)} is ${there} there, and ${here} here`;
  }
  if (RESULT in stored.parts) return undefined;
  if (stored.ranks !== present.ranks || stored.rank !== present.rank)
    return `was written by rank ${stored.rank} of ${stored.ranks}, and this is rank ${present.rank} of ${present.ranks}`;
  if (Object.values(stored.logs).every(({ state }) => !state)) return undefined;
  if (stored.stateLayout > STATE_LAYOUT) return 'holds a state that needs a later release';
  if (stored.stateLayout < STATE_LAYOUT || stored.simd === present.simd) return undefined;
  return `holds the state of the ${stored.simd} build, and this is ${present.simd}. Resume it with RHEOKIN_SIMD=${stored.simd}, on a processor that has it`;
}

function withWarnings({ result, failure }: Solved, warnings: readonly string[]): Solved {
  return { result: { ...result, warnings: [...result.warnings, ...warnings] }, failure };
}

class CheckpointedRun implements Store {
  readonly #warnings = new Set<string>();
  readonly #toldProblems = new Set<string>();

  constructor(
    readonly path: string,
    readonly identity: Identity,
    readonly options: RunOptions,
    readonly solve: (recorder: Recorder) => Promise<Solved>,
  ) {}

  /** The kernels cannot read a state of an earlier layout, so its pass begins again. */
  resume(stored: Contents | undefined): Promise<Solved> {
    if (!stored || stored.stateLayout === STATE_LAYOUT) return this.#from(stored);
    const kept = Object.entries(stored.logs).filter(([, { state }]) => !state);
    if (kept.length < Object.keys(stored.logs).length) this.#noteRepeatedPass();
    return this.#from({ parts: stored.parts, logs: Object.fromEntries(kept) });
  }

  write(progress: Progress): Promise<void> {
    return writeCheckpoint(this.path, { ...this.identity, ...progress });
  }

  // A run that is killed gives no result to carry the warning, so the process tells it at once.
  warn(problem: string, cause?: string): void {
    if (this.#toldProblems.has(problem)) return;
    this.#toldProblems.add(problem);
    const warning = `The checkpoint ${this.path} ${problem}${cause ? `: ${cause}` : ''}`;
    this.#warnings.add(warning);
    process.emitWarning(warning, 'CheckpointWarning');
  }

  async #from(stored: Progress | undefined): Promise<Solved> {
    const { signal, checkpointEvery = DEFAULT_SECONDS, ranks } = this.options;
    const recorder = new RunRecorder(stored, this, checkpointEvery, signal);
    let rest: Progress;
    try {
      const solved = await this.solve(recorder).finally(() => recorder.stop());
      await this.#finish(solved, recorder.lackedMemory);
      return withWarnings(solved, [...this.#warnings]);
    } catch (error) {
      if (!signal?.aborted && !(error instanceof OutdatedLog)) throw error;
      rest = await recorder
        .save(error instanceof OutdatedLog ? error.key : undefined)
        .catch((failure: unknown) => {
          throw new Error(`The run was stopped, and ${this.path} could not be saved: ${messageOf(failure)}`);
        });
      // One rank cannot go back alone.
      if (signal?.aborted || ranks) throw error;
    } finally {
      recorder.dispose();
    }
    this.#noteRepeatedPass();
    return this.#from(rest);
  }

  /** Leaves the result in the file, so that nothing is lost if the process ends before it has stored it. */
  async #finish(solved: Solved, lackedMemory: boolean): Promise<void> {
    const { ranks } = this.options;
    if (ranks ? await ranks.agree(lackedMemory, (lower, higher) => lower || higher) : lackedMemory) {
      this.#warnings.add(`The checkpoint ${this.path} keeps its last save, for a run with more memory.`);
      return;
    }
    await this.write({ parts: { [RESULT]: solved }, logs: {} }).catch((failure: unknown) =>
      this.#warnings.add(`The checkpoint ${this.path} could not be saved: ${messageOf(failure)}`),
    );
  }

  #noteRepeatedPass(): void {
    this.#warnings.add(`A pass in ${this.path} did not fit this release, and was computed again.`);
  }
}

/** @param input A valid case, as it was given. */
export async function withCheckpoint(
  input: unknown,
  options: RunOptions & { checkpoint: string },
  solve: (recorder: Recorder) => Promise<Solved>,
): Promise<Solved> {
  const { rank = 0, size = 1 } = options.ranks ?? {};
  const path = rank === 0 ? options.checkpoint : `${options.checkpoint}.rank${rank}`;
  await checkWritable(path);
  const identity = {
    case: await withChecksums(input),
    simd: addon().simd,
    stateLayout: STATE_LAYOUT,
    rank,
    ranks: size,
  };
  const stored = await readCheckpoint(path);
  const misfit = stored && misfitOf(stored, identity);
  if (misfit) throw refusal(path, misfit);
  await removeUnfinishedWrites(path);

  // The job may have been killed when only some of its ranks had saved the result.
  const own = stored?.parts[RESULT] as Solved | undefined;
  const finished = options.ranks ? await options.ranks.agree(own, (lower, higher) => lower ?? higher) : own;
  if (finished) return { ...finished, wasStored: true };
  return new CheckpointedRun(path, identity, options, solve).resume(stored);
}
