import { dim, variant } from '../case/fields.js';
import { isSymmetric } from '../gradient.js';
import { addon } from '../native/addon.js';
import { likelyDegree, likelyExponent, likelyOrder } from './fene-resolution.js';
import { defineModel, type SpectralSupport } from './model.js';
import { momentsOnly } from './molecule.js';
import type { Setup } from './setup.js';
import { springCells } from './spring-cells.js';
import {
  USE_SAMPLING,
  extensibility,
  particleSprings,
  sampledSprings,
  springChain,
  springModel,
} from './springs.js';

function inPolynomials(method: string): (spec: { b: number; dim: number }, setup: Setup) => SpectralSupport {
  return ({ b, dim }, setup) => {
    momentsOnly(springChain('fene', b, dim), setup, method, USE_SAMPLING);
    return {
      settings: { kernel: 'spectral-fene', b, dim, basis: 'total-degree', scheme: 'adaptive', topOrder: 0 },
      likelyExponent: (stages) => likelyExponent(b, stages),
      likelyDegree: (stages, weightExponent, digits) => likelyDegree(b, stages, weightExponent, digits),
      likelyOrder: (stages, digits, isExtension) => likelyOrder(b, stages, digits, isExtension),
      exactSteadyState: (kappa) =>
        isSymmetric(kappa)
          ? addon().evaluate({ formula: 'fene-potential-flow', b, dim, kappa: Float64Array.from(kappa) })
          : undefined,
    };
  };
}

export const fene = defineModel({
  schema: variant('fene', { b: extensibility, dim }),
  summary: 'Finitely extensible nonlinear elastic springs',
  create: ({ b, dim }, setup) => ({
    ...springModel(springChain('fene', b, dim), setup),
    dumbbell: { spring: 'fene', b },
  }),
  methods: {
    spectral: inPolynomials('spectral'),
    // For a short spring the spectral method is so much better that sampling must be asked for in full.
    brownian: ({ b, dim }, setup) => ({
      ...sampledSprings(springChain('fene', b, dim), setup),
      takesSoftWalls: false,
    }),
    mlmc: ({ b, dim }, setup) => sampledSprings(springChain('fene', b, dim), setup),
    'finite-volume': ({ b, dim }, setup) => springCells(springChain('fene', b, dim), setup),
    particles: ({ b, dim }, setup) => particleSprings(springChain('fene', b, dim), setup),
    pod: inPolynomials('pod'),
    pgd: inPolynomials('pgd'),
  },
});
