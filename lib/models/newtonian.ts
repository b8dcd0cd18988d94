import { variant } from '../case/fields.js';
import { defineModel } from './model.js';

export const newtonian = defineModel({
  schema: variant('newtonian', {}),
  summary: 'The solvent alone, for resolved flows',
  create: () => ({
    dim: 3,
    observed: [],
    properties: { zeroShearViscosity: 1 },
    pace: { links: 1, longestTime: 1, elasticTime: 1, viscousShare: 0 },
    slowestTime: () => 0,
  }),
  methods: {},
});
