import { simulate } from '../../lib/index.js';
import { ottinger } from '../../test/melt-support.js';
import { shear } from '../../test/support.js';
import { absolute, source } from '../figures.js';

const test = source('Gigras and Khomami');

// The weights of their Table 2 are a test of the kernels.
test('steady shear at rate 10', async ({ unprinted }) => {
  const { final, error } = await simulate({
    model: ottinger({ tauRatio: 21 }),
    flow: shear(10),
    time: 'steady',
    method: { type: 'adaptive-fields' },
  });
  unprinted(
    'The shear stress at rate 10',
    0.538592973,
    final['stress.xy'],
    absolute(error['stress.xy'], 'its `error`'),
  );
  unprinted('The stretch there', 1.025264, final.stretch, absolute(error.stretch, 'its `error`'));
});
