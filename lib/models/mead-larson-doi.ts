// One mode of reptation, with stretch and convective constraint release (Mead, Larson and Doi, 1998).
import { variant } from '../case/fields.js';
import { stretchRate } from '../gradient.js';
import {
  SINGLE_MODE,
  meltDim,
  meltModel,
  stretchReading,
  supportOf,
  tauRatioFrom,
  type Tube,
} from './melt.js';
import { defineModel } from './model.js';
import type { Setup } from './setup.js';

const tubeOf = ({ tauRatio }: { tauRatio: number }, setup: Setup): Tube =>
  supportOf({ singleMode: true, tauRatio }, setup);

export const meadLarsonDoi = defineModel({
  schema: variant('mead-larson-doi', { tauRatio: tauRatioFrom(1e-3), dim: meltDim }),
  summary: 'An entangled melt with stretch and constraint release, in one mode',
  create: (spec, setup) => ({
    ...meltModel(SINGLE_MODE, setup, [stretchReading(Infinity)]),
    whyUnsteady: (kappa) =>
      stretchRate(kappa) >= 2 * spec.tauRatio * (1 - 1e-12)
        ? `The chains stretch without limit from a rate of 2 × tauRatio, which is ${2 * spec.tauRatio}`
        : undefined,
  }),
  methods: { 'memory-integral': tubeOf, 'deformation-fields': tubeOf },
});
