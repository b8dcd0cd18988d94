import { expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { example, exampleNames } from '../test/example-cases.js';

it.each(exampleNames({ areSlow: true }))('%s converges, or fixes its resolution', async (name) => {
  const input = example(name);
  const { converged } = await simulate(input);
  expect(converged).toBe((input.flow.refine ?? input.flow.points) === undefined ? true : null);
});
