import { dim, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { isSymmetric, stretchRate } from '../gradient.js';
import { addon } from '../native/addon.js';
import { largestMagnitude } from '../numeric.js';
import { brownianDumbbells, dumbbell, extensibility } from './dumbbell.js';
import { defineModel, type Stage } from './model.js';

/** An empirical fit to the degrees that give six digits in shear and in extension. */
function degreeForSixDigits(b: number, { kappa, omega, duration }: Stage): number {
  // A short or quickly reversing flow stretches the springs no more than its strain allows.
  const activeTime = Math.min(duration, omega > 0 ? 2 / omega : Infinity);
  const strength = largestMagnitude(kappa) * Math.min(1, activeTime);
  // The overshoot of a start-up is sharper than the steady state that follows it.
  const sharpness = Number.isFinite(duration) ? 4 : 3.4;
  const inShear = 6 + sharpness * Math.min(b, 1000) ** 0.27 * Math.sqrt(strength);

  // Above the coil-stretch transition the springs collect in a peak whose width falls as 1 / sqrt(b rate).
  const excess = stretchRate(kappa) - 0.5;
  const reachesLimit = excess > 0 && 2 * excess * activeTime > Math.log(1 + b) + 2;
  return Math.max(inShear, reachesLimit ? 6.5 * Math.sqrt(b * excess) : 0);
}

export const fene = defineModel({
  schema: variant('fene', { b: extensibility, dim }),
  summary: 'Finitely extensible nonlinear elastic springs',
  create: ({ b, dim }) => dumbbell(dim, b / (b + dim + 2), b / (b + dim + 4)),
  methods: {
    spectral: ({ b, dim }) => ({
      settings: { kernel: 'spectral-fene', b, dim },
      likelyDegree: (stages, digits) =>
        (0.4 + digits / 10) * Math.max(...stages.map((stage) => degreeForSixDigits(b, stage))),
      exactSteadyState: (kappa) =>
        isSymmetric(kappa)
          ? addon().evaluate({ formula: 'fene-potential-flow', b, dim, kappa: Float64Array.from(kappa) })
          : undefined,
    }),
    brownian: ({ b, dim }) => {
      if (b <= 2) {
        const remedy = 'The sampled stress would have infinite variance; use method spectral';
        throw unexpected('model.b', 'more than 2 for method brownian', b, remedy);
      }
      return brownianDumbbells({ dim, spring: 'fene', b });
    },
  },
});
