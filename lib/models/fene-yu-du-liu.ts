// The closure of Yu, Du and Liu (2005), whose equations are in native/closure/yu_du_liu_system.hpp.
import type { z } from 'zod';

import { integerIn, oneOf, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { stretchRate } from '../gradient.js';
import { largestMagnitude } from '../numeric.js';
import { between } from '../principal.js';
import { defineModel, type ClosedDensity, type Stage } from './model.js';
import { momentsOnly } from './molecule.js';
import { extensibility, springChain, springModel, type SpringChain } from './springs.js';

const schema = variant('fene-yu-du-liu', {
  b: extensibility,
  dim: integerIn(2, 3).default(3).describe('Dimensions of the molecule and of the flow'),
  ansatz: oneOf(['full', 'no-shear', 'no-normal'])
    .optional()
    .describe('With dim 2: holds conformation.xy, or xx − yy, at 0'),
});
type Spec = z.output<typeof schema>;

/** At these rates the steady stress is up to 4% from that of FENE dumbbells, for b from 10 to 1000. */
const MOST_RATE = { any: 1, stretch: 0.4 };

function rangeWarnings({ ansatz = 'full' }: Spec, stages: readonly Stage[]): string[] {
  // A short or oscillating flow does only as much as its strain.
  const isTooFast = ({ kappa, omega, duration }: Stage): boolean =>
    Math.max(largestMagnitude(kappa) / MOST_RATE.any, stretchRate(kappa) / MOST_RATE.stretch) *
      Math.min(1, duration, 1 / omega) >
    1 + 1e-9;
  const warnings = [
    stages.some(isTooFast) &&
      `The Yu–Du–Liu closure follows FENE dumbbells only up to a shear rate of about ${MOST_RATE.any}, or a stretch rate of ${MOST_RATE.stretch}. Past that it thickens falsely, which \`error\` leaves out. Use model fene.`,
    ansatz !== 'full' &&
      'A reduced ansatz depends on the axes, and is no model of a real fluid. `properties` are those of the full one.',
  ];
  return warnings.filter((text) => text !== false);
}

/** The integral of (1 − z²)^n from −1 to 1: by its recurrence in n, up to where its series is good to rounding. */
function chordIntegral(n: number): number {
  if (n < 2000) return ((2 * n + 3) / (2 * n + 2)) * chordIntegral(n + 1);
  const m = n + 0.75;
  return Math.sqrt(Math.PI / m) * (1 - 1 / (64 * m * m));
}

/** The ansatz (1 − Q²/b)^(p/2) (1 + A : QQ). It is negative where A is large. */
function densityOf({ b, dim }: Spec): ClosedDensity {
  return {
    reach: Math.sqrt(b),
    at(conformation) {
      const [xx = 0, yy = 0, zz = 0, xy = 0] = conformation;
      const trace = xx + yy + zz;
      const p = (dim * b) / trace - dim - 2;
      const toTensor = ((p + dim + 2) * (p + dim + 4)) / (2 * b * b);
      const exponent = (p + dim - 2) / 2;
      const mean = trace / dim;
      const inPlane = (exponent + 1) / (Math.PI * b);
      const inSpace = inPlane / (Math.sqrt(b) * chordIntegral(p / 2));
      return (x, y, z) => {
        const length2 = x * x + y * y + (z ?? 0) ** 2;
        const room = 1 - length2 / b;
        if (room <= 0) return 0;
        if (z !== undefined)
          return (
            inSpace *
            room ** (p / 2) *
            (1 + toTensor * (between([x, y, z], conformation, [x, y, z]) - mean * length2))
          );
        const across = dim === 3 ? ((zz - mean) * b * room) / (p + 3) : 0;
        const form = (xx - mean) * x * x + (yy - mean) * y * y + 2 * xy * x * y + across;
        return inPlane * room ** exponent * (1 + toTensor * form);
      };
    },
  };
}

/**
 * Their G(M), whose slope is half the stiffness of the stress. The work of the flow then goes into it:
 * dG/dt = stress : kappa − G'(M) tr stress.
 */
function dumbbellOf(b: number, dim: number): SpringChain {
  const pole = (dim * b) / (dim + 2);
  const weight = (dim + 4) / (2 * (dim + 2));
  return {
    ...springChain('fene', b, dim),
    energyAt: (trace) => ({
      value: -trace / (dim + 2) - weight * pole * Math.log1p(-trace / pole),
      slope: -1 / (dim + 2) + weight / (1 - trace / pole),
    }),
  };
}

export const feneYuDuLiu = defineModel({
  schema,
  summary: 'A closure of FENE springs that is exact in weak flow',
  approximates: 'fene',
  create({ b, dim, ansatz = 'full' }, setup) {
    if (ansatz !== 'full' && dim !== 2)
      throw unexpected('model.ansatz', 'full unless model.dim is 2', ansatz);
    return springModel(dumbbellOf(b, dim), setup);
  },
  methods: {
    closure(spec, setup) {
      const { b, dim, ansatz = 'full' } = spec;
      momentsOnly(dumbbellOf(b, dim), setup, 'closure', 'Use model fene');
      return {
        settings: { kernel: 'yu-du-liu', b, dim, ansatz },
        density: densityOf(spec),
        warningsIn: (stages) => rangeWarnings(spec, stages),
      };
    },
  },
});
