// The flow r (-y, x) in the unit disc (Prulière, Ammar and Chinesta, equation 54). In axes that turn with the fluid it is
// steady shear at the rate r, so its steady state is known. The wall turns, and a body force holds the fluid back.
import { variant } from '../../../case/fields.js';
import { gridLines, type Block } from '../../../mesh/blocks.js';
import type { Point } from '../../../mesh/mesh.js';
import { defineFlow } from '../../flow.js';
import { fluidDefaults } from '../../resolved/parameters.js';
import { rotationAbout, type Domain } from '../domain.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, planeFlow } from '../plane-flow.js';

/** Half the side of the square in the middle. */
const CORE = 0.3;

/** A square, and a block from each of its sides to the wall. */
function discBlocks(size: number): Block[] {
  const half = gridLines(0, 1, () => 0.25 * size);
  const across = [...half.map((line) => -line).reverse(), ...half.slice(1)];
  const outward = gridLines(0, 1, () => 0.17 * size);
  const sector = (quarter: number): Block => ({
    map(out, along) {
      const angle = (along * Math.PI) / 4;
      const x = (1 - out) * CORE + out * Math.cos(angle);
      const y = (1 - out) * CORE * along + out * Math.sin(angle);
      const [cosine, sine] = [Math.cos((quarter * Math.PI) / 2), Math.sin((quarter * Math.PI) / 2)];
      return [cosine * x - sine * y, sine * x + cosine * y];
    },
    s: outward,
    t: across,
    sides: { right: 'wall' },
  });
  return [
    { map: (x, y) => [CORE * x, CORE * y], s: across, t: across, sides: {} },
    ...[0, 1, 2, 3].map(sector),
  ];
}

export const circularShear = defineFlow({
  schema: variant('circular-shear', planeShape),
  summary: 'Round a disc, with a shear rate equal to the radius',
  create(spec, model) {
    const solventFraction = fluidDefaults(spec, model).solventFraction ?? spec.solventFraction ?? 1;
    // The Laplacian of that velocity is 3 along the circles.
    const forceAt = ([x, y]: Point): Point => {
      const perLength = (3 * solventFraction) / (Math.hypot(x, y) + 1e-9);
      return [perLength * y, -perLength * x];
    };
    const domain: Domain = {
      ...blockMeshes(discBlocks),
      conditions: new Map([['wall', rotationAbout([0, 0], 1)]]),
      forceAt,
      isForceSteady: true,
      loads: [{ key: 'torque', boundary: 'wall', load: 'torque', factor: 1 }],
      gauges: [],
      isHalf: false,
      view: [-1, 1, -1, 1],
      shearRate: 2,
      longestStep: 0.1,
      warnings: [],
    };
    return planeFlow(spec, model, domain, 1);
  },
});
