import { dim, variant } from '../case/fields.js';
import { defineModel } from './model.js';
import { momentsOnly } from './molecule.js';
import {
  USE_SAMPLING,
  hermiteSprings,
  particleSprings,
  peterlinClosure,
  sampledSprings,
  springChain,
  springModel,
  type SpringChain,
} from './springs.js';

const dumbbell = (spec: { dim: number }): SpringChain => springChain('hookean', Infinity, spec.dim);

export const hookean = defineModel({
  schema: variant('hookean', { dim }),
  summary: 'Linear springs: the Oldroyd-B fluid',
  create: (spec, setup) => ({
    ...springModel(dumbbell(spec), setup),
    dumbbell: { spring: 'hookean', b: Infinity },
  }),
  methods: {
    closure(spec, setup) {
      momentsOnly(dumbbell(spec), setup, 'closure', USE_SAMPLING);
      return peterlinClosure(spec.dim, Infinity);
    },
    brownian: (spec, setup) => sampledSprings(dumbbell(spec), setup),
    mlmc: (spec, setup) => sampledSprings(dumbbell(spec), setup),
    hermite(spec, setup) {
      momentsOnly(dumbbell(spec), setup, 'hermite', USE_SAMPLING);
      return hermiteSprings(spec.dim);
    },
    particles: (spec, setup) => particleSprings(dumbbell(spec), setup),
  },
  onRequestOnly: ['hermite'],
});
