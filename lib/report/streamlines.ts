// Which streamlines to draw.
import { rangeOf } from './colour-scale.js';
import { contours, type Curve } from './curves.js';
import { nodesOf } from './frame.js';
import { valuesOf, type Picture } from './picture-choice.js';
import { findVortices, type Vortex } from './vortices.js';

/** Even, so that no level falls on a wall or a line of symmetry in the middle of the range. */
const EVEN_LEVELS = 16;
/** A vortex gets streamlines of its own if its share of the range lies between these. */
const WEAKEST = 1e-5;
const STRONGEST = 1.5 / EVEN_LEVELS;
const MOST_VORTICES = 24;
/** From the rim of a weak vortex to its centre. */
const VORTEX_LEVELS = [0.08, 0.35, 0.75];

function strengthOf({ centre, rim }: Vortex): number {
  return Math.abs(centre - rim);
}

/** `main` carry equal flow rates between them. `weak` mark the vortices that would slip between those. */
export function streamlines(picture: Picture): { main: Curve[]; weak: Curve[] } {
  const { frame, snapshot } = picture;
  if (!('streamFunction' in snapshot.fields)) return { main: [], weak: [] };
  const { pixels, nodes: psi } = valuesOf(picture, 'streamFunction');
  const [least, most] = rangeOf(pixels);
  const range = most - least;
  if (!(range > 0)) return { main: [], weak: [] };
  const levels = Array.from({ length: EVEN_LEVELS }, (_, i) => least + (range * (i + 0.5)) / EVEN_LEVELS);

  const visible = new Set(frame.cells.flatMap((cell) => [...nodesOf(frame.mesh, cell)]));
  const vortices = findVortices(frame.mesh, psi)
    .filter((vortex) => strengthOf(vortex) > WEAKEST * range && strengthOf(vortex) < STRONGEST * range)
    .filter(({ nodes }) => nodes.some((node) => visible.has(node)))
    .sort((a, b) => strengthOf(b) - strengthOf(a))
    .slice(0, MOST_VORTICES);
  const weak = vortices.flatMap(({ centre, rim, nodes }) => {
    // Elsewhere these levels would only crowd along the walls.
    const inside = new Set(nodes);
    const cells = frame.cells.filter((cell) => nodesOf(frame.mesh, cell).some((node) => inside.has(node)));
    const ownLevels = VORTEX_LEVELS.map((share) => rim + share * (centre - rim));
    return contours(frame, psi, ownLevels, cells);
  });
  return { main: contours(frame, psi, levels), weak };
}
