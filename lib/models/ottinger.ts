// The uniform model of Öttinger (1999), whose equations are in native/melt/ottinger_law.hpp.
import type { z } from 'zod';

import { numberIn, variant } from '../case/fields.js';
import type { Settings } from '../native/addon.js';
import {
  meltDim,
  meltModel,
  refuseDistribution,
  reptationSpectrum,
  stretchReading,
  tauRatioFrom,
} from './melt.js';
import { defineModel } from './model.js';
import { Rods } from './rods.js';
import type { Setup } from './setup.js';

const schema = variant('ottinger', {
  tauRatio: tauRatioFrom(0),
  lambdaMax: numberIn(1.01, 1e4).describe('The greatest stretch'),
  delta1: numberIn(0, 10).optional().describe('The factor of double reptation. The default is 1 / stretch'),
  delta2: numberIn(0, 10).optional().describe('That of convective constraint release, with the same default'),
  dim: meltDim,
});

/** The kernel's name for a factor of 1 / stretch. */
const INVERSE_STRETCH = -1;

/** Tube segments that diffuse in orientation as well as along their chain. */
export class Segments {
  constructor(readonly spec: z.output<typeof schema>) {}

  /** The rods that turn as they do. */
  asRods(diffusivity: number): Rods {
    return new Rods(
      { dim: 3, shape: 1, U: 0, diffusivity, interaction: 0, tube: false, elastic: 1, viscous: 0 },
      {},
    );
  }

  get settings(): Settings {
    const { tauRatio, lambdaMax, delta1 = INVERSE_STRETCH, delta2 = INVERSE_STRETCH } = this.spec;
    return { ...this.asRods(1).settings, kernel: 'ottinger', tauRatio, lambdaMax, delta1, delta2 };
  }
}

/** The same segments, sampled in cohorts of one age each. */
export class Cohorts {
  constructor(
    readonly segments: Segments,
    readonly options: { cohorts?: number; modes: number; memory?: 'exact' | 'frozen' },
  ) {}
}

function sampled(spec: z.output<typeof schema>, setup: Setup): Segments {
  refuseDistribution(setup);
  return new Segments(spec);
}

export const ottinger = defineModel({
  schema,
  summary: 'An entangled melt with finite stretch, double reptation and constraint release',
  create: ({ delta1 = 1, lambdaMax, tauRatio }, setup) => ({
    ...meltModel(reptationSpectrum(delta1), setup, [stretchReading(lambdaMax)]),
    whyUnsteady: () => (tauRatio === 0 ? 'With tauRatio 0 the chains never retract' : undefined),
  }),
  methods: {
    spectral: (spec) => new Segments(spec),
    brownian: sampled,
    'adaptive-fields': sampled,
  },
});
