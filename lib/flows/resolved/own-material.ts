// What the flows share that solve for their molecules themselves.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { BATCHES, batchSeeds } from '../../methods/brownian/field-ladder.js';
import { deterministicLadder } from '../../methods/kernel-engine.js';
import type { Engine, FieldLadder } from '../../methods/method.js';
import { evenDegree, risingDegree } from '../../methods/spectral/schema.js';
import type { Settings } from '../../native/addon.js';

/** An engine that only carries its settings to the flow's solver. */
export function carrierOf<Spec>(method: Spec, rows: number, settings: Settings): Engine<Spec> {
  const advance = (): Promise<void> =>
    Promise.reject(new TypeError('Only its own flow can advance this material'));
  return { method, rows, settings, remedy: '', advance, dispose: () => undefined };
}

export function refuseOtherOptions(spec: { type: string }, taken: readonly string[]): void {
  for (const [key, value] of Object.entries(spec) as [string, unknown][]) {
    if (value !== undefined && key !== 'type' && !taken.includes(key))
      throw unexpected(
        `method.${key}`,
        `none, since this flow takes only ${taken.join(' and ')} of method ${spec.type}`,
        value,
      );
  }
}

export function degreeLadder<Spec extends { type: string; degree?: number | undefined }>(
  spec: Spec,
  firstDegree: number,
): FieldLadder<Spec> {
  return deterministicLadder(spec, spec.degree === undefined, (level) => ({
    ...spec,
    degree: evenDegree(spec.degree ?? Math.min(LIMITS.degree, risingDegree(firstDegree, level))),
  }));
}

/** Each level doubles the paths, and the flow's steps are theirs. `given` has the defaults that do not depend on the level. */
export function pathLadder<
  Spec extends { type: string; paths?: number | undefined; seed?: number | undefined },
>(given: Spec, firstPaths: number, substeps: number): FieldLadder<Spec> {
  return {
    given,
    hasLevels: false,
    hasPaths: given.paths === undefined,
    followsSteps: true,
    hasFirstOrderSteps: true,
    substeps,
    at: (_, pathLevel) => ({
      ...given,
      paths: given.paths ?? Math.min(LIMITS.paths, firstPaths * 2 ** pathLevel),
    }),
    batchesOf: (method) =>
      batchSeeds(method.seed ?? 1).map((seed) => ({ ...method, seed, paths: (method.paths ?? 0) / BATCHES })),
  };
}
