import { expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { example, exampleNames } from './example-cases.js';

// An example that fixes its resolution has null.
it.each(exampleNames({ areSlow: false }))('%s runs', async (name) => {
  const { converged, final } = await simulate(example(name));
  expect(converged).not.toBe(false);
  expect(Number.isFinite(final['stress.xy'] ?? final['stress.xx'])).toBe(true);
});
