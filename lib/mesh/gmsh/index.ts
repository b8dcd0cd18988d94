// Plane meshes from gmsh's .msh files, in versions 2.2 and 4.1.

import { setImmediate } from 'node:timers/promises';

import { AbortError, InputError } from '../../errors.js';
import { assemble, type GmshMesh } from './assemble.js';
import { MeshFault } from './fault.js';
import { parse } from './parse.js';
import { readBytes } from './read-bytes.js';

export type { GmshMesh };
export { nameBoundaries } from './name-boundaries.js';

/**
 * Reads and checks a mesh. `nameBoundaries` then makes a `Mesh` of it.
 * @param field Where the path is in the case, for messages.
 */
export async function readGmsh(path: string, field: string, signal?: AbortSignal): Promise<GmshMesh> {
  const checkpoint = async (): Promise<void> => {
    await setImmediate();
    signal?.throwIfAborted();
  };
  try {
    const bytes = await readBytes(path, field, signal);
    return await assemble(parse(bytes), checkpoint);
  } catch (error) {
    if (signal?.aborted) throw new AbortError(signal.reason);
    throw error instanceof MeshFault ? new InputError(field, error.message) : error;
  }
}
