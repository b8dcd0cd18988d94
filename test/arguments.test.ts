// A caller may change or reuse its objects as soon as a call returns.
import fc from 'fast-check';
import { expect, it } from 'vitest';

import { snapshotOf } from '../lib/case/snapshot.js';
import { InputError, compare, simulate, sweep } from '../lib/index.js';
import { scratchFolder } from './reduction-support.js';
import { expectWithin, forAll, shear } from './support.js';

const pathOf = scratchFolder();
const maxwellCase = () => ({ model: { type: 'hookean' }, flow: shear(1), time: 'steady' });
const firstResultOf = async (rows) => (await rows.next()).value.result;

it.each([
  ['simulate', (input) => simulate(input)],
  ['compare', async (input) => (await compare(input, [{ method: 'closure' }])).entries[0].result],
  ['sweep', (input) => firstResultOf(sweep(input, { 'model.dim': [3] }))],
])('%s reads its case when it is called', async (_, run) => {
  const input = maxwellCase();
  const runs = [1, 10].map((rate) => {
    input.flow.rate = rate;
    return run(input);
  });
  const [slow, fast] = await Promise.all(runs);
  expectWithin(slow.final.N1, 2, 1e-9);
  expectWithin(fast.final.N1, 200, 1e-7);
});

it('a sweep reads each case when it is yielded', async () => {
  function* cases(input = maxwellCase()) {
    for (input.flow.rate of [1, 2, 3]) yield input;
  }
  const rates = [];
  for await (const { result } of sweep(cases(), { journal: pathOf('rows.jsonl') }))
    rates.push(result.case.flow.rate);
  expect(rates).toEqual([1, 2, 3]);
});

it('a snapshot equals what it copies', () =>
  forAll(fc.jsonValue(), 200, async (value) => {
    expect(JSON.stringify(snapshotOf(value))).toBe(JSON.stringify(value));
  }));

it('a case that holds itself is refused', async () => {
  const input = maxwellCase();
  input.flow = { type: 'steps', steps: [input, input] };
  await expect(simulate(input)).rejects.toThrow(InputError);
});
