import { at } from '../../numeric.js';
import type { Mesh, Point } from '../mesh.js';
import type { Contents } from './contents.js';
import { MeshFault } from './fault.js';
import { gatherGroups, type Grouping } from './groups.js';
import { NodeTable } from './node-table.js';
import { checkedTopology } from './topology.js';
import { triangulate } from './triangulate.js';

/** A valid mesh whose boundary is not yet divided among the keys of a case. */
export interface GmshMesh extends Pick<Mesh, 'nodes' | 'cells'>, Grouping {
  /** As 3 × cell + side, in increasing order. */
  outerSides: Uint32Array;
}

/** Numbers the nodes as the cells meet them, so that the result does not depend on how a file was saved. */
function renumber(points: readonly Point[], cells: Uint32Array): Pick<Mesh, 'nodes' | 'cells'> {
  const nodes = new Float64Array(2 * points.length);
  const numbers = new Int32Array(points.length).fill(-1);
  let count = 0;
  for (const node of cells) {
    if (at(numbers, node) >= 0) continue;
    nodes.set(at(points, node), 2 * count);
    numbers[node] = count++;
  }
  return { nodes, cells: cells.map((node) => at(numbers, node)) };
}

/** @param checkpoint Awaited between the steps, each of which is long for a large mesh. */
export async function assemble(contents: Contents, checkpoint: () => Promise<void>): Promise<GmshMesh> {
  if (contents.faces.length === 0) {
    throw new MeshFault(
      'the file has no triangles or quadrangles. Once there is a physical group, gmsh saves only what is ' +
        'in one: add a Physical Surface, and mesh with gmsh -2',
    );
  }
  await checkpoint();
  const table = new NodeTable(contents.positions, contents.faces);
  await checkpoint();
  const triangles = triangulate(contents.faces, table);
  await checkpoint();
  const topology = checkedTopology(triangles, table.points);
  return {
    ...renumber(table.points, triangles.cells),
    ...gatherGroups(contents, table, topology),
    outerSides: topology.outerSides,
  };
}
