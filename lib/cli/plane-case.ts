// What the command line reads from, and adds to, the case of a plane flow. The case is not yet validated.
import { isPlaneFlow } from '../flows/registry.js';
import { isGroup } from '../report/describe.js';
import type { Result } from '../result.js';

const NEED_SNAPSHOTS = ['.svg', '.html', '.vtu', '.pvd'];
/** Enough for a short animation: the start, and each tenth of the run. */
const COLLECTION_SNAPSHOTS = 11;

export function keysOf(value: unknown): Record<string, unknown> {
  return isGroup(value) ? value : {};
}

export function typeOf(input: unknown, part: 'flow' | 'model'): unknown {
  return keysOf(keysOf(input)[part])['type'];
}

export function isPlaneCase(input: unknown): boolean {
  return isPlaneFlow(typeOf(input, 'flow'));
}

/** The case with the snapshots that files of these kinds need, or the very same case if it lacks none. */
export function withSnapshotsFor(input: unknown, extensions: readonly string[]): unknown {
  const { snapshots, time } = keysOf(input);
  const areNeeded = isPlaneCase(input) && extensions.some((extension) => NEED_SNAPSHOTS.includes(extension));
  if (!areNeeded || snapshots !== undefined) return input;
  const isAnimated = extensions.includes('.pvd') && typeof time === 'number';
  return { ...keysOf(input), snapshots: isAnimated ? COLLECTION_SNAPSHOTS : 1 };
}

export function snapshotCountOf(input: unknown): number {
  const { snapshots } = keysOf(input);
  if (Array.isArray(snapshots)) return snapshots.length;
  return typeof snapshots === 'number' ? snapshots : 0;
}

/** The result as it would be had the case asked for no snapshots. */
export function withoutSnapshots(result: Result): Result {
  const reported = { ...result, case: { ...result.case } };
  delete reported.mesh;
  delete reported.snapshots;
  Reflect.deleteProperty(reported.case, 'snapshots');
  return reported;
}
