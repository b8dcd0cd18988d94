import { steady } from '../../test/plane-benchmarks.js';
import { fene } from '../../test/support.js';
import { above, relative, source } from '../figures.js';

const test = source('Chauvière and Lozinski');

test('the cylinder', async ({ printed, unprinted }) => {
  const dragOf = async (dim, Wi) =>
    (await steady(fene(10, dim), { type: 'cylinder', Wi, refine: 0.5, dt: 0.04 })).final.drag;
  for (const Wi of [0.6, 0.9])
    printed(
      `The drag of 3D dumbbells over that of 2D ones at De ${Wi}`,
      1,
      (await dragOf(3, Wi)) / (await dragOf(2, Wi)),
      above,
    );
  const { final } = await steady(fene(10, 2), { type: 'cylinder', Wi: 0.01 });
  unprinted('The drag factor F* as De tends to 0', 10.533, final.drag / (4 * Math.PI), relative(2e-3));
});
