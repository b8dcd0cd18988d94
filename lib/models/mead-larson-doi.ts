// One mode of reptation, with stretch and convective constraint release (Mead, Larson and Doi, 1998).
import { variant } from '../case/fields.js';
import { stretchRate } from '../gradient.js';
import { meltDim, meltModel, stretchReading, tauRatioFrom, tubeMethods } from './melt.js';
import { defineModel } from './model.js';

export const meadLarsonDoi = defineModel({
  schema: variant('mead-larson-doi', { tauRatio: tauRatioFrom(1e-3), dim: meltDim }),
  summary: 'An entangled melt with stretch and constraint release, in one mode',
  create: (spec, setup) => ({
    ...meltModel([[1, 1]], setup, [stretchReading(Infinity)]),
    whyUnsteady: (kappa) =>
      stretchRate(kappa) >= 2 * spec.tauRatio * (1 - 1e-12)
        ? `The chains stretch without limit from a rate of 2 × tauRatio, which is ${2 * spec.tauRatio}`
        : undefined,
  }),
  methods: tubeMethods(({ tauRatio }: { tauRatio: number }) => ({ singleMode: true, tauRatio })),
});
