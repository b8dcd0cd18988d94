import { readFileSync, readdirSync } from 'node:fs';

import { expect, it } from 'vitest';
import { parse } from 'yaml';

import { isPlaneFlow } from '../lib/flows/registry.js';
import { simulate } from '../lib/index.js';

const FOLDER = new URL('../examples/', import.meta.url);
const examples = readdirSync(FOLDER)
  .filter((file) => file.endsWith('.yaml'))
  .map((file) => [file, parse(readFileSync(new URL(file, FOLDER), 'utf8'))]);

// Plane flows are slow, so verify/plane.test.ts runs those. An example that fixes its resolution has null.
it.each(examples.filter(([, { flow }]) => !isPlaneFlow(flow.type)))('%s runs', async (_, example) => {
  const { converged, final } = await simulate(example);
  expect(converged).not.toBe(false);
  expect(Number.isFinite(final['stress.xx'])).toBe(true);
});
