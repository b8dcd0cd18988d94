// The quasi-equilibrium closure, whose equations are in native/closure/quasi_equilibrium_system.hpp.
import { dim, variant } from '../case/fields.js';
import { defineModel } from './model.js';
import { momentsOnly } from './molecule.js';
import { extensibility, springChain, springModel } from './springs.js';

export const feneQe = defineModel({
  schema: variant('fene-qe', { b: extensibility, dim }),
  summary: 'A closure of FENE springs that is exact in steady extension',
  approximates: 'fene',
  create: ({ b, dim }, setup) => springModel(springChain('fene', b, dim), setup),
  methods: {
    closure({ b, dim }, setup) {
      momentsOnly(springChain('fene', b, dim), setup, 'closure', 'Use model fene');
      return {
        settings: { kernel: 'quasi-equilibrium', b, dim, map: 'newton' },
        stepLimit: 5e4,
        density: { reach: Math.sqrt(b) },
        takesMaps: true,
      };
    },
  },
});
