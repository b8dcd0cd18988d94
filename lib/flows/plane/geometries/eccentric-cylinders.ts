// Between two turning cylinders. The outer one is centred at the origin, and the inner one on the x axis.
import { numberIn, rate, variant } from '../../../case/fields.js';
import { unexpected } from '../../../case/validate.js';
import { gridLines, type Block } from '../../../mesh/blocks.js';
import { defineFlow } from '../../flow.js';
import { rotationAbout, type Domain } from '../domain.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, bothHalves, planeFlow } from '../plane-flow.js';

const schema = variant('eccentric-cylinders', {
  ...planeShape,
  innerRadius: numberIn(1e-2, 1e3).default(3),
  outerRadius: numberIn(1e-2, 1e3).default(10),
  offset: numberIn(-1e3, 1e3).default(-5).describe("The x of the inner cylinder's centre"),
  innerOmega: rate.default(1).describe('The angular velocity of the inner cylinder, anticlockwise'),
  outerOmega: rate.default(0).describe('The angular velocity of the outer cylinder, anticlockwise'),
});

interface Shape {
  innerRadius: number;
  outerRadius: number;
  offset: number;
}

/** As a share of the outer radius. */
const NARROWEST_GAP = 1e-3;

/** Straight lines join the places at the same angle on the two cylinders. */
function upperBlock({ innerRadius, outerRadius, offset }: Shape, size: number): Block {
  const clearance = outerRadius - innerRadius;
  const gapAt = (angle: number): number => clearance - offset * Math.cos(angle);
  const onInner = 0.07 * Math.min(1, innerRadius / clearance);
  return {
    map: (out, angle) => {
      const radius = innerRadius + out * clearance;
      return [(1 - out) * offset + radius * Math.cos(angle), radius * Math.sin(angle)];
    },
    s: gridLines(0, 1, (out) => size * Math.min(onInner + 0.25 * out, 0.16)),
    // A cell may bulge by no more than its thickness.
    t: gridLines(0, Math.PI, (angle) => size * Math.min(0.16, 0.3 * Math.sqrt(gapAt(angle) / outerRadius))),
    sides: { left: 'inner', right: 'outer' },
  };
}

export const eccentricCylinders = defineFlow({
  schema,
  summary: 'Between two turning cylinders, as in a journal bearing',
  create(spec, model) {
    const { innerRadius, outerRadius, offset, innerOmega, outerOmega } = spec;
    const gap = outerRadius - innerRadius - Math.abs(offset);
    if (!(gap >= NARROWEST_GAP * outerRadius)) {
      const expectation = `a gap, outerRadius - innerRadius - |offset|, of at least ${NARROWEST_GAP * outerRadius}`;
      throw unexpected('flow.innerRadius, flow.outerRadius and flow.offset', expectation, gap);
    }
    const speed = Math.abs(innerOmega) * innerRadius + Math.abs(outerOmega) * outerRadius;
    const domain: Domain = {
      ...blockMeshes((size) => bothHalves([upperBlock(spec, size)])),
      conditions: new Map([
        ['inner', rotationAbout([offset, 0], innerOmega)],
        ['outer', rotationAbout([0, 0], outerOmega)],
      ]),
      loads: (['torque', 'drag', 'lift'] as const).map((load) => ({
        key: load,
        boundary: 'inner',
        load,
        factor: 1,
      })),
      // The stream function is zero on the outer cylinder.
      gauges: [
        {
          key: 'flowRate',
          quantity: 'streamFunction',
          stations: [[offset + innerRadius, 0]],
          scale: 'streamFunction',
          valuesFrom: (psi) => psi,
        },
      ],
      isHalf: false,
      view: [-outerRadius, outerRadius, -outerRadius, outerRadius],
      shearRate: (2 * speed) / Math.min(gap, innerRadius),
      longestStep: 0.15 / Math.max(Math.abs(innerOmega), Math.abs(outerOmega)),
      warnings: [],
    };
    return planeFlow(spec, model, domain, 1 / 9);
  },
});
