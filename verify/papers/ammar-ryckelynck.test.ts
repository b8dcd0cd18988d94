import { simulate } from '../../lib/index.js';
import { fene, gradient } from '../../test/support.js';
import { atMost, relative, source } from '../figures.js';

const test = source('Ammar, Ryckelynck, Chinesta and Keunings');

test('their four cases', async ({ unprinted }) => {
  for (const [name, model, flow, time, stress, elements] of [
    ['1D, b = 10', fene(10, 1), gradient([[5]]), 2, 87.830252, [316]],
    ['1D, b = 50', fene(50, 1), gradient([[10]]), 1, 947.55285, [707]],
    ['2D', fene(10, 2), { type: 'planar', rate: 5 }, 4, 87.354155, [158, 63]],
    ['3D', fene(10, 3), { type: 'uniaxial', rate: 5 }, 4, 86.511696, [105, 32, 32]],
  ]) {
    const { final, reduction } = await simulate({
      model,
      flow,
      time,
      method: { type: 'pod', cells: elements, threshold: 1e-4 },
    });
    unprinted(`The stress on their elements, in ${name}`, stress, final['stress.xx'], relative(0.03));
    unprinted('The modes there, of which they have 6 to 11', 15, reduction.modes, atMost());
  }
});
