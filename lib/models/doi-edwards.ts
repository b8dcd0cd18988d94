// Reptation in a tube that keeps its length, with independent alignment (Doi and Edwards, 1978).
import { variant } from '../case/fields.js';
import { SINGLE_MODE, meltDim, meltModel, reptationSpectrum, supportOf, type Tube } from './melt.js';
import { defineModel, type ModelDefinition } from './model.js';
import type { Setup } from './setup.js';

function methodsOf(tube: Tube): ModelDefinition['methods'] {
  const support = (_: unknown, setup: Setup): Tube => supportOf(tube, setup);
  return { 'memory-integral': support, 'deformation-fields': support, brownian: support };
}

export const doiEdwards = defineModel({
  schema: variant('doi-edwards', { dim: meltDim }),
  summary: 'An entangled melt that relaxes by reptation alone',
  create: (_, setup) => meltModel(reptationSpectrum(0), setup),
  methods: methodsOf({ singleMode: false, tauRatio: 0 }),
});

export const doiEdwardsSingleMode = defineModel({
  schema: variant('doi-edwards-single-mode', { dim: meltDim }),
  summary: 'The same with one relaxation time',
  create: (_, setup) => meltModel(SINGLE_MODE, setup),
  methods: methodsOf({ singleMode: true, tauRatio: 0 }),
});
