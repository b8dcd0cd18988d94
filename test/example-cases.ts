// The cases in examples/.
import { readFileSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

import { parse } from 'yaml';

import { isPlaneFlow } from '../lib/flows/registry.js';

const FOLDER = fileURLToPath(new URL('../examples/', import.meta.url));
/** These, and the plane flows, are left to `npm run verify`. */
const SLOW = [
  'particles-fene-couette',
  'nematic-layers',
  'spurt',
  'spurt-start-up',
  'spurt-nematic',
  'reduced-basis-poiseuille',
];

export function example(name) {
  const input = parse(readFileSync(`${FOLDER}${name}.yaml`, 'utf8'));
  if (input.flow.file) input.flow.file = FOLDER + input.flow.file;
  return input;
}

export function exampleNames({ areSlow }) {
  return readdirSync(FOLDER)
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => file.replace('.yaml', ''))
    .filter((name) => areSlow === (SLOW.includes(name) || isPlaneFlow(example(name).flow.type)));
}
