import { simulate } from '../../lib/index.js';
import { lineChain } from '../../test/reduction-support.js';
import { fene, gradient } from '../../test/support.js';
import { relative, source } from '../figures.js';

const test = source('Ammar, Mokdad, Chinesta and Keunings');

test('chains', async ({ unprinted }) => {
  for (const [links, stress] of [
    [1, 1.526177],
    [2, 18.740748],
    [3, 65.490621],
    [5, 220.016207],
    [7, 473.695308],
  ]) {
    const { final } = await simulate({ ...lineChain(links), time: 'steady' });
    unprinted(`The steady stress of their chain of ${links}`, stress, final['stress.xx'], relative(0.01));
  }
});

test('the dumbbell', async ({ unprinted }) => {
  const { final } = await simulate({
    model: fene(50, 1),
    flow: gradient([[1]]),
    time: 20,
    method: { type: 'pgd' },
  });
  unprinted('The stress of their dumbbell at time 20', 46.684189, final['stress.xx'], relative(0.01));
});
