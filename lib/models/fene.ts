import { dim, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { isSymmetric } from '../gradient.js';
import { addon } from '../native/addon.js';
import { brownianDumbbells, dumbbell, extensibility } from './dumbbell.js';
import { likelyDegree, likelyExponent } from './fene-resolution.js';
import { defineModel } from './model.js';

export const fene = defineModel({
  schema: variant('fene', { b: extensibility, dim }),
  summary: 'Finitely extensible nonlinear elastic springs',
  create: ({ b, dim }) => dumbbell(dim, b, b / (b + dim + 2), b / (b + dim + 4)),
  methods: {
    spectral: ({ b, dim }) => ({
      settings: { kernel: 'spectral-fene', b, dim },
      likelyExponent: (stages) => likelyExponent(b, stages),
      likelyDegree: (stages, weightExponent, digits) => likelyDegree(b, stages, weightExponent, digits),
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
