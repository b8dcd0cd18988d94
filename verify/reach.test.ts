// Where default runs of FENE dumbbells reach 1e-6, and at what cost. It writes the map in docs/choosing.md.
import { expect, it } from 'vitest';

import { ConvergenceError, simulate } from '../lib/index.js';
import { expectAgreement, fene } from '../test/support.js';

const RATES = [0.01, 0.1, 1, 3, 10, 30, 100];
const TIME = 5;
/** From this rate on, an extension is steady by then to every digit. */
const SETTLED_RATE = 10;
const ROWS = ['shear', 'uniaxial', 'planar'].flatMap((type) =>
  [4, 10, 30, 100, 300, 1000].map((b) => [type, b]),
);

/** The seconds, after the initial of its method if the answer is a ConvergenceError with a coarser result. */
async function cellOf(input) {
  const result = await simulate(input, { threads: 1 }).catch((error) => {
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/(can meet|Method brownian meets) tolerance \d/);
    return error.result;
  });
  if (input.flow.type !== 'shear' && input.flow.rate >= SETTLED_RATE)
    expectAgreement(result, await simulate({ ...input, time: 'steady' }), result.standardError ? 5 / 3 : 1);
  const { seconds, method } = result.info;
  const cost = Number(Math.max(0.01, seconds).toPrecision(seconds < 10 ? 1 : 2));
  return result.converged ? String(cost) : `**${method === 'spectral' ? 'S' : 'B'}** ${cost}`;
}

it.for(ROWS)('%s with b = %d', async ([type, b], { task }) => {
  const cells = [];
  for (const rate of RATES) cells.push(await cellOf({ model: fene(b), flow: { type, rate }, time: TIME }));
  task.meta.table = { name: 'reach', rows: [[`${type}, b = ${b}`, ...cells]] };
});
