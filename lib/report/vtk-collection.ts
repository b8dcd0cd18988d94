// The snapshots of a plane flow as a ParaView collection (.pvd), which lists a .vtu file for each.
import { basename, extname } from 'node:path';

import type { ResultMesh, Snapshot } from '../result.js';
import { element, toVtu, vtkFile } from './vtk.js';
import { writeAtomically } from '../io/write-file.js';

/** `flow.pvd` has the members `flow_0000.vtu`, `flow_0001.vtu` and so on. */
export function memberPath(collection: string, index: number): string {
  const stem = collection.slice(0, -extname(collection).length);
  return `${stem}_${String(index).padStart(4, '0')}.vtu`;
}

/** The index that a file's name would have in a collection, if it has the form of a member's. */
export function memberIndex(collection: string, fileName: string): number | undefined {
  const index = Number(/_(\d+)\.vtu$/.exec(fileName)?.[1]);
  return index >= 0 && fileName === basename(memberPath(collection, index)) ? index : undefined;
}

/** The collection comes last, so that it never lists a file that is not there. */
export async function writeCollection(path: string, mesh: ResultMesh, snapshots: Snapshot[]): Promise<void> {
  const entries = [];
  for (const [index, snapshot] of snapshots.entries()) {
    const member = memberPath(path, index);
    await writeAtomically(member, toVtu(mesh, snapshot));
    entries.push(element('DataSet', { timestep: snapshot.time ?? 0, part: 0, file: basename(member) }));
  }
  await writeAtomically(path, vtkFile('Collection', entries));
}
