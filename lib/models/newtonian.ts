import { variant } from '../case/fields.js';
import { defineModel } from './model.js';

export const newtonian = defineModel({
  schema: variant('newtonian', {}),
  summary: 'The solvent alone, for resolved flows',
  create: () => ({ dim: 3, properties: { zeroShearViscosity: 1 }, slowestTime: () => 0 }),
  methods: {},
});
