// The histories of material points in a plane flow, which is solved for a Newtonian fluid (Prulière, Ammar and Chinesta).
import type { Case } from '../case-schema.js';
import { GRADIENT_SIZE, gradientFrom, strainRate, type Gradient } from '../../gradient.js';
import { NODES_PER_CELL, SIDES_PER_CELL } from '../../mesh/mesh.js';
import type { Settings } from '../../native/addon.js';
import { Formula } from '../../native/formula.js';
import type { KernelOptions } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import type { ResultMesh } from '../../result.js';
import { simulate } from '../simulate.js';

export const PATH_STAGES = 32;
const POLYMER_KEYS = ['Wi', 'solventFraction', 'modulus', 'transport', 'polymerDiffusivity', 'dt'];

export interface NewtonianFlow {
  mesh: ResultMesh;
  settings: Settings;
}

/** Every outer side is taken for a wall. It is one whose middle node no other side has. */
function outerSides({ cells }: ResultMesh): number[] {
  const sides = new Map<number, number>();
  for (let side = 0; side < (SIDES_PER_CELL * cells.length) / NODES_PER_CELL; side++) {
    const middle = at(
      cells,
      NODES_PER_CELL * Math.floor(side / SIDES_PER_CELL) + SIDES_PER_CELL + (side % SIDES_PER_CELL),
    );
    if (!sides.delete(middle)) sides.set(middle, side);
  }
  return [...sides.values()];
}

export async function newtonianFlow(
  flow: Case['flow'],
  { threads, signal }: KernelOptions,
): Promise<NewtonianFlow> {
  const plain = Object.fromEntries(Object.entries(flow).filter(([key]) => !POLYMER_KEYS.includes(key)));
  const input = { model: { type: 'newtonian' }, flow: { refine: 0, ...plain }, time: 'steady', snapshots: 1 };
  const { mesh, snapshots = [] } = await simulate(input as Case, { threads, signal });
  const { 'velocity.x': u, 'velocity.y': v } = at(snapshots, 0).fields;
  if (!mesh || !u || !v) throw new TypeError('A plane flow has a velocity');
  const settings = {
    nodes: mesh.nodes,
    cells: Float64Array.from(mesh.cells),
    boundaries: new Float64Array(4),
    boundarySides: Float64Array.from(outerSides(mesh).flatMap((side) => [side, 0, -1])),
    velocity: Float64Array.from(mesh.nodes, (_, i) => at(i % 2 === 0 ? u : v, i >> 1)),
  };
  return { mesh, settings };
}

/** Nodes in the mesh's own density, which is highest where the flow is hardest. Many are on its walls. */
export function spreadPlaces({ nodes }: ResultMesh, count: number): number[][] {
  return Array.from({ length: count }, (_, i) => {
    const node = Math.floor(((i * Math.SQRT2) % 1) * (nodes.length / 2));
    return [...nodes.subarray(2 * node, 2 * node + 2)];
  });
}

/** In the flow's units. Each point is at its place half way through `time`. */
export async function gradientsThrough(
  { settings }: NewtonianFlow,
  places: readonly (readonly number[])[],
  time: number,
  options: KernelOptions,
): Promise<Gradient[][]> {
  const paths = {
    places: Float64Array.from(places.flat()),
    stages: PATH_STAGES,
    duration: time / PATH_STAGES,
  };
  const values = await new Formula(options, 'flows[0].through').valuesOf({
    ...settings,
    ...paths,
    formula: 'pathlines',
  });
  return places.map((_, point) =>
    Array.from({ length: PATH_STAGES }, (_unused, stage) =>
      gradientFrom((i, j) => at(values, (point * PATH_STAGES + stage) * GRADIENT_SIZE + 3 * i + j)),
    ),
  );
}

/** So many of the paths, each as unlike those before it as can be. The rare ones, as in a wake, come first. */
export function mostDifferent(paths: readonly Gradient[][], count: number): Gradient[][] {
  // Neither of these changes when the axes turn.
  const traits = paths.map((path) =>
    path.flatMap((kappa) => [strainRate(kappa), 3 * (strainRate(kappa) - Math.abs(kappa[1] - kappa[3]))]),
  );
  const gaps = traits.map((own) => Math.hypot(...own));
  return Array.from({ length: count }, () => {
    const next = gaps.indexOf(Math.max(...gaps));
    const chosen = at(traits, next);
    traits.forEach(
      (own, i) =>
        (gaps[i] = Math.min(at(gaps, i), Math.hypot(...own.map((value, k) => value - at(chosen, k))))),
    );
    return at(paths, next);
  });
}
