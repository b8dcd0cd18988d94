import { simulate } from '../../lib/index.js';
import { optionValue } from '../../test/geometric-motion.js';
import { THESIS, chain, fene } from '../../test/support.js';
import { absolute, relative, source } from '../figures.js';

const test = source('Ye');

test('Table 3.1', async ({ printed }) => {
  for (const [epsilon, value] of [
    [0.001, 0.1039],
    [0.0001, 0.1044],
  ])
    printed(
      `Table 3.1: the option at ε = ${epsilon}`,
      value,
      (await optionValue(epsilon, 1)).value,
      absolute(3 * epsilon, '3 ε'),
    );
});

// Its stress is 1.4 times ours.
test('Tables 4.1 and 4.2', async ({ printed, misprinted }) => {
  const stressAt = async (rate, epsilon) =>
    1.4 *
    (
      await simulate({
        ...THESIS.caseAt(rate),
        time: 'steady',
        method: { type: 'mlmc', epsilon: epsilon / 1.4 },
      })
    ).final['stress.xx'];
  printed('Table 4.1: τ₁₁ at rate 1 and ε = 0.01', 9.3766, await stressAt(1, 0.01), absolute(0.03, '3 ε'));
  printed('Table 4.2: the same at rate 5', 122.2803, await stressAt(5, 0.01), absolute(0.03, '3 ε'));
  misprinted(
    'That at ε = 0.1',
    [121.7347, 122.295817],
    await stressAt(5, 0.1),
    absolute(0.3, '3 ε'),
    'It is 5.6 ε from the exact density',
  );
});

test('Table 4.3', async ({ misprinted }) => {
  const { final, error } = await simulate({
    model: chain('fene', 3, 2.5, 2),
    flow: { type: 'planar', rate: 0.5 },
    time: 'steady',
  });
  const reason =
    'No reading of its equations gives that table. The exact density of two springs stands in, in our units';
  misprinted(
    'Table 4.3: the stress of two springs',
    [9.7164, 1.91633],
    final['stress.xx'],
    absolute(error['stress.xx'], 'its `error`'),
    reason,
  );
});

test('the enclosed flow', async ({ misprinted }) => {
  const flow = { type: 'enclosed', Re: 1, Wi: 1, solventFraction: 1, start: 'developed' };
  const { probes } = await simulate({ model: fene(12, 2), flow, time: 0.2, samples: 2, probes: [[0.5, 0]] });
  misprinted(
    'The shear stress at the wall of the enclosed flow',
    [0.229, 0.2523],
    probes['stress.xy'][0],
    relative(0.02),
    'It is quoted from elsewhere, probably from a coarse mesh',
  );
});
