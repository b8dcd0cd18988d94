// Every pairing that `rheokin models` lists, in one start-up of shear.
import { expect, it } from 'vitest';

import { modelsText } from '../lib/cli/info-commands.js';
import { simulate } from '../lib/index.js';
import { expectWithin, shear } from './support.js';

/** What each field must be given, and where the default would be costly. */
const FIELDS = { b: 10, beads: 3, spring: 'hookean', tauRatio: 10, lambdaMax: 5, interaction: 0.05 };
const ADJUSTMENTS = {
  'chain by pgd': { model: { spring: 'fene', b: 10, dim: 1 }, flow: { type: 'gradient', kappa: [[1]] } },
  'fene by finite-volume': { model: { dim: 2 } },
  'fibre by reduced-basis': { model: { interaction: undefined, diffusivity: 1 } },
};

const PAIRINGS = JSON.parse(modelsText(true)).models.flatMap(({ type, fields, methods }) =>
  methods.map((method) => [`${type} by ${method}`, type, fields, method]),
);

it.each(PAIRINGS)('%s runs, and agrees with the default method', async (name, type, fields, method) => {
  const given = fields.filter((field) => field in FIELDS && !(type === 'chain' && field === 'b'));
  const { model: changes, flow = shear(1) } = ADJUSTMENTS[name] ?? {};
  const model = { type, ...Object.fromEntries(given.map((field) => [field, FIELDS[field]])), ...changes };
  const input = { model, flow, time: 0.5, samples: 2, tolerance: 0.1 };
  const [named, usual] = [await simulate({ ...input, method: { type: method } }), await simulate(input)];
  expect(named.info.method).toBe(method);
  expect(named.converged).not.toBe(false);
  // Closures and particles are biased, so this only shows that all solve the same model.
  const key = `${'orientation.xy' in usual.final ? 'orientation' : 'stress'}.${flow.kappa ? 'xx' : 'xy'}`;
  expect(usual.final[key]).toBeGreaterThan(0);
  expectWithin(named.final[key], usual.final[key], 0.3 * usual.final[key], key);
});
