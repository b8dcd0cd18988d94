import { dim, variant } from '../case/fields.js';
import { dumbbell, extensibility, peterlinClosure } from './dumbbell.js';
import { defineModel } from './model.js';

export const feneP = defineModel({
  schema: variant('fene-p', { b: extensibility, dim }),
  summary: "FENE springs with Peterlin's averaged stiffness",
  create: ({ b, dim }) => dumbbell(dim, b, b / (b + dim), b / (b + dim)),
  methods: { closure: ({ b, dim }) => peterlinClosure(dim, b) },
});
