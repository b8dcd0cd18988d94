import { dim, variant } from '../case/fields.js';
import { stretchRate } from '../gradient.js';
import { brownianDumbbells, dumbbell, peterlinClosure } from './dumbbell.js';
import { defineModel } from './model.js';

const CRITICAL_RATE = 0.5;

export const hookean = defineModel({
  schema: variant('hookean', { dim }),
  summary: 'Linear springs: the Oldroyd-B fluid',
  create: (spec) => ({
    ...dumbbell(spec.dim, Infinity, 1, 1),
    whyUnsteady(kappa) {
      const rate = stretchRate(kappa);
      if (rate < CRITICAL_RATE * (1 - 1e-12)) return undefined;
      const given = Number(rate.toPrecision(6));
      return `Hookean dumbbells stretch without bound: expected a stretch rate below ${CRITICAL_RATE}, got ${given}`;
    },
  }),
  methods: {
    closure: (spec) => peterlinClosure(spec.dim, Infinity),
    brownian: (spec) => brownianDumbbells({ dim: spec.dim, spring: 'hookean' }),
  },
});
