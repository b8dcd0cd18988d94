// The choice of native/meshless/ in place of finite elements, for half a channel that runs along x.
import { oneOf } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Block } from '../../mesh/blocks.js';
import { NODES_PER_CELL, SIDES_PER_CELL, type Mesh } from '../../mesh/mesh.js';
import { at } from '../../numeric.js';
import type { BalanceSolver } from './balance-solver.js';

export const solver = oneOf(['elements', 'meshless'])
  .optional()
  .describe('Finite elements, the default, or radial basis function networks on subdomains');

/** A subdomain's matrices are dense, so it is kept small. Any smaller, and it could not meet all its neighbours. */
const CELLS_ACROSS = 3;
const MOST_RE = 5;
const COST = { step: 1e-5, setUp: 1e-3 };

/** Each block is cut along its own lines, so that no subdomain spans a step. */
function cutsOf(blocks: readonly Block[], axis: 's' | 't'): number[] {
  return blocks.flatMap(({ [axis]: lines }) => {
    const cells = lines.length - 1;
    const count = Math.max(1, Math.floor(cells / CELLS_ACROSS));
    return Array.from({ length: count + 1 }, (_, i) => at(lines, Math.round((i * cells) / count)));
  });
}

/** They are numbered across the channel first, which keeps the equations of their joints in a narrow band. */
function subdomainsOf({ nodes, cells }: Mesh, blocks: readonly Block[]): Float64Array {
  const [alongX, alongY] = [cutsOf(blocks, 's'), cutsOf(blocks, 't')];
  const tiles = Array.from({ length: cells.length / NODES_PER_CELL }, (_, cell) => {
    const corners = [...cells.subarray(NODES_PER_CELL * cell, NODES_PER_CELL * cell + SIDES_PER_CELL)];
    const cutsBefore = (cuts: number[], axis: number): number => {
      const middle = corners.reduce((sum, node) => sum + at(nodes, 2 * node + axis), 0) / corners.length;
      return cuts.filter((cut) => cut < middle).length;
    };
    return cutsBefore(alongX, 0) * alongY.length + cutsBefore(alongY, 1);
  });
  const used = [...new Set(tiles)].sort((a, b) => a - b);
  return Float64Array.from(tiles, (tile) => used.indexOf(tile));
}

export function networksOn(blocksAt: (size: number) => Block[]): BalanceSolver {
  return {
    mostCells: LIMITS.meshlessCells,
    hasPressure: false,
    spaceOrder: 1,
    finestDefaultTolerance: 0.1,
    check(Re, { time }) {
      if (time !== 'steady') throw unexpected('time', '"steady" for the meshless solver', time);
      if (Re > MOST_RE)
        throw unexpected(
          'flow.Re',
          `at most ${MOST_RE} for the meshless solver, whose inertia is explicit`,
          Re,
        );
    },
    secondsPerCell: (_, steps) => steps * COST.step + COST.setUp,
    subdomainsOf: (mesh, refine) => subdomainsOf(mesh, blocksAt(2 ** -refine)),
  };
}
