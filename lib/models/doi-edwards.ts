// Reptation in a tube that keeps its length, with independent alignment (Doi and Edwards, 1978).
import { variant } from '../case/fields.js';
import { meltDim, meltModel, reptationModes } from './melt.js';
import { defineModel } from './model.js';

export const doiEdwards = defineModel({
  schema: variant('doi-edwards', { dim: meltDim }),
  summary: 'An entangled melt that relaxes by reptation alone',
  create: (_, setup) => meltModel(reptationModes(0), setup),
  methods: { 'memory-integral': () => ({ settings: { kernel: 'doi-edwards', singleMode: false, dim: 3 } }) },
});

export const doiEdwardsSingleMode = defineModel({
  schema: variant('doi-edwards-single-mode', { dim: meltDim }),
  summary: 'The same with one relaxation time',
  create: (_, setup) => meltModel([[1, 1]], setup),
  methods: { 'memory-integral': () => ({ settings: { kernel: 'doi-edwards', singleMode: true, dim: 3 } }) },
});
