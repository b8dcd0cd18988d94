// The vortices of a plane flow, as the hills and hollows of its stream function.
import { cellCount } from '../mesh/mesh.js';
import { at } from '../numeric.js';
import type { ResultMesh } from '../result.js';
import { outerSides } from './curves.js';
import { nodesOf } from './frame.js';

export interface Vortex {
  /** The stream function at its centre, and on its outermost closed streamline. */
  centre: number;
  rim: number;
  nodes: number[];
}

interface Hill {
  top: number;
  /** Gathered until the hill meets the boundary or a higher hill. */
  nodes: number[];
}

/** For each node, those that share a cell with it. */
function neighboursIn(mesh: ResultMesh): number[][] {
  const neighbours = Array.from({ length: mesh.nodes.length / 2 }, (): number[] => []);
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const nodes = [...nodesOf(mesh, cell)];
    for (const node of nodes) at(neighbours, node).push(...nodes);
  }
  return neighbours;
}

/** Lowers a level through the heights, and watches the islands that rise above it. */
function hillsOf(heights: Float64Array, neighbours: number[][], boundary: Set<number>): Vortex[] {
  const vortices: Vortex[] = [];
  const hillAt = new Map<number, Hill>();
  const surroundings: Hill = { top: Infinity, nodes: [] };
  const descending = [...heights.keys()].sort((a, b) => at(heights, b) - at(heights, a));
  for (const node of descending) {
    const level = at(heights, node);
    const touched = new Set(at(neighbours, node).flatMap((other) => hillAt.get(other) ?? []));
    if (boundary.has(node)) touched.add(surroundings);
    const [highest = { top: level, nodes: [] }, ...lower] = [...touched].sort((a, b) => b.top - a.top);
    for (const { top, nodes } of lower) vortices.push({ centre: top, rim: level, nodes });
    for (const member of [node, ...lower.flatMap(({ nodes }) => nodes)]) {
      hillAt.set(member, highest);
      highest.nodes.push(member);
    }
  }
  return vortices;
}

/** Every region of closed streamlines round a centre, however weak, in either sense of rotation. */
export function findVortices(mesh: ResultMesh, streamFunction: Float64Array): Vortex[] {
  const neighbours = neighboursIn(mesh);
  const boundary = new Set(outerSides(mesh).flat());
  return [1, -1].flatMap((sign) => {
    const heights = streamFunction.map((value) => sign * value);
    const hills = hillsOf(heights, neighbours, boundary);
    return hills.map(({ centre, rim, nodes }) => ({ centre: sign * centre, rim: sign * rim, nodes }));
  });
}
