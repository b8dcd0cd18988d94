// Linear springs whose coefficients follow their mean square length: native/closure/power_law_springs.hpp.
import { dim, numberIn, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { defineModel } from './model.js';
import { momentsOnly } from './molecule.js';
import { hermiteSprings, springChain, springModel } from './springs.js';

const exponentOf = (what: string) => numberIn(0, 8).default(0).describe(`The power of tr C / dim in ${what}`);

export const peterlin = defineModel({
  schema: variant('peterlin', {
    springExponent: exponentOf('the rate of relaxation'),
    noiseExponent: exponentOf('the Brownian term'),
    stressExponent: exponentOf('the stress'),
    dim,
  }),
  summary: 'Linear springs that stiffen as a power of their mean square length',
  create({ dim, springExponent, noiseExponent }, setup) {
    if (noiseExponent > springExponent)
      throw unexpected(
        'model.noiseExponent',
        `at most model.springExponent, ${springExponent}`,
        noiseExponent,
      );
    const hookean = springModel(springChain('hookean', Infinity, dim), setup);
    // Springs that stiffen hold against any flow.
    return springExponent === 0
      ? hookean
      : { ...hookean, slowestTime: () => 1, whyUnsteady: () => undefined };
  },
  methods: {
    hermite(spec, setup) {
      momentsOnly(springChain('hookean', Infinity, spec.dim), setup, 'hermite', 'Use model hookean');
      return hermiteSprings(spec.dim, spec);
    },
  },
});
