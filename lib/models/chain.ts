import type { z } from 'zod';

import { beads, dim, numberIn, oneOf, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { defineModel } from './model.js';
import { momentsOnly } from './molecule.js';
import { rouseModes, rouseTime } from './rouse.js';
import { SPRING_LAWS } from './spring-moments.js';
import {
  USE_SAMPLING,
  extensibility,
  longestTimeBound,
  sampledSprings,
  springChain,
  springModel,
  type SpringChain,
} from './springs.js';

const wholeB = numberIn(0.1, 1e12).optional();
const schema = variant('chain', {
  spring: oneOf(SPRING_LAWS),
  beads,
  b: extensibility.optional().describe('The extensibility of each spring'),
  totalB: wholeB.describe(
    'Instead of b: three times the Kuhn steps of the chain, so that b = totalB / springs',
  ),
  dumbbellB: wholeB.describe(
    'Instead of b: that of a dumbbell as long and as stiff, so that b = dumbbellB / springs²',
  ),
  dim,
});
type Spec = z.output<typeof schema>;

/** The power of the number of springs by which each key is divided. */
const WAYS_TO_GIVE_B = [
  { key: 'b', power: 0 },
  { key: 'totalB', power: 1 },
  { key: 'dumbbellB', power: 2 },
] as const;

function extensibilityOf(spec: Spec): number {
  const [way, another] = WAYS_TO_GIVE_B.filter(({ key }) => spec[key] !== undefined);
  if (spec.spring === 'hookean') {
    if (way) throw unexpected(`model.${way.key}`, 'none, since Hookean springs have no limit', spec[way.key]);
    return Infinity;
  }
  if (!way) throw unexpected('model.b', `the extensibility of each ${spec.spring} spring`, undefined);
  if (another)
    throw unexpected(`model.${another.key}`, `none, since model.${way.key} is given`, spec[another.key]);
  const b = (spec[way.key] ?? NaN) / (spec.beads - 1) ** way.power;
  if (extensibility.safeParse(b).success) return b;
  throw unexpected(`model.${way.key}`, 'a value that gives each spring a b from 0.1 to 1e8', spec[way.key]);
}

function chainOf(spec: Spec): SpringChain {
  return springChain(spec.spring, extensibilityOf(spec), spec.dim, spec.beads);
}

export const chain = defineModel({
  schema,
  summary: 'Beads joined by Hookean, FENE, worm-like or inverse-Langevin springs',
  create(spec, setup) {
    const molecule = chainOf(spec);
    const model = springModel(molecule, setup);
    const longest: Record<string, number> =
      spec.spring === 'hookean'
        ? { longestRelaxationTime: rouseTime(spec.beads) }
        : { longestRelaxationTimeBound: longestTimeBound(molecule) };
    return { ...model, properties: { ...model.properties, ...longest } };
  },
  methods: {
    closure(spec, setup) {
      if (spec.spring !== 'hookean')
        throw unexpected('model.spring', 'hookean for method closure', spec.spring, USE_SAMPLING);
      return rouseModes(spec.beads, spec.dim, momentsOnly(chainOf(spec), setup, 'closure', USE_SAMPLING));
    },
    brownian: (spec, setup) => sampledSprings(chainOf(spec), setup),
    mlmc: (spec, setup) => sampledSprings(chainOf(spec), setup),
    pgd(spec, setup) {
      if (spec.spring !== 'fene')
        throw unexpected('model.spring', 'fene for method pgd', spec.spring, USE_SAMPLING);
      if (spec.dim !== 1)
        throw unexpected('model.dim', '1 for a chain by method pgd', spec.dim, USE_SAMPLING);
      const molecule = chainOf(spec);
      const extras = momentsOnly(molecule, setup, 'pgd', USE_SAMPLING);
      return {
        links: molecule.links,
        b: molecule.b,
        hasGyration: extras.some(({ name }) => name === 'gyration'),
      };
    },
  },
});
