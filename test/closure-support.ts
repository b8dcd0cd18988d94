import fc from 'fast-check';
import { expect } from 'vitest';

import { COMPONENTS } from '../lib/gradient.js';
import { simulate } from '../lib/index.js';
import { principalsOf } from '../lib/principal.js';
import { expectAgreement, gradient, logUniform, scaled, unitGradient } from './support.js';

export const steady = (model, flow, more = {}) => simulate({ model, flow, time: 'steady', ...more });

/** In random flows a closure must march to its steady state, with a positive conformation whose trace is below `limitOf(b)`. */
export function expectSoundMarches({ type, dim, limitOf, mostRate, time, tolerance, numRuns }) {
  const holds = async (b, rate, unit) => {
    const [model, flow] = [{ type, b, dim }, gradient(scaled(unit, rate))];
    const marched = await simulate({ model, flow, time, samples: [0.01, 0.1, 1, 3, time], tolerance });
    expectAgreement(marched, await steady(model, flow));
    for (const row of marched.time.keys()) {
      const entries = COMPONENTS.map(({ name }) => marched.series[`conformation.${name}`]?.[row] ?? 0);
      const principals = principalsOf(entries, dim).map(({ value }) => value);
      expect(principals.at(-1)).toBeGreaterThan(0);
      expect(principals.reduce((sum, value) => sum + value)).toBeLessThan(limitOf(b));
    }
  };
  const property = fc.asyncProperty(logUniform(1, 200), logUniform(0.1, mostRate), unitGradient(dim), holds);
  return fc.assert(property, { seed: 1, numRuns });
}

/** The cells of a cubic distribution that lie within a spring's limit, each with its share of the mass there. */
export function cubeOf({ axes, density }, b) {
  const side = axes.x.length;
  const cells = Array.from(density, (value, i) => {
    const [x, y, z] = [1, side, side * side].map((stride) => axes.x[Math.floor(i / stride) % side]);
    return { x, y, value, slack: 1 - (x * x + y * y + z * z) / b };
  }).filter(({ slack }) => slack > 0);
  const mass = cells.reduce((sum, { value }) => sum + value, 0);
  return cells.map((cell) => ({ ...cell, share: cell.value / mass }));
}
