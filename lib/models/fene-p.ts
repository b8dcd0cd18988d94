import { dim, variant } from '../case/fields.js';
import { defineModel } from './model.js';
import { momentsOnly } from './molecule.js';
import { extensibility, peterlinClosure, springChain, springModel, type SpringChain } from './springs.js';

/** At rest it is Gaussian. */
function dumbbell(spec: { b: number; dim: number }): SpringChain {
  const m2 = spec.b / (spec.b + spec.dim);
  return { ...springChain('fene', spec.b, spec.dim), m2, m4: m2 * m2, variance: m2 };
}

export const feneP = defineModel({
  schema: variant('fene-p', { b: extensibility, dim }),
  summary: "FENE springs with Peterlin's averaged stiffness",
  approximates: 'fene',
  create: (spec, setup) => ({
    ...springModel(dumbbell(spec), setup),
    spectrum: () => [{ time: dumbbell(spec).m2, modulus: 1 }],
  }),
  methods: {
    closure(spec, setup) {
      momentsOnly(dumbbell(spec), setup, 'closure', 'Use model fene');
      return peterlinClosure(spec.dim, spec.b);
    },
  },
});
