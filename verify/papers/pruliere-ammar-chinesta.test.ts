import { simulate } from '../../lib/index.js';
import { closed, fibre } from '../../test/rod-support.js';
import { tensor } from '../../test/support.js';
import { relative, source } from '../figures.js';

const test = source('Prulière, Ammar and Chinesta');

const modelWith = (diffusivity) => fibre({ shape: 0.8, diffusivity, dim: 2 });

test('circular shear', async ({ unprinted }) => {
  const flow = { type: 'circular-shear', modulus: 0, solventFraction: 1, transport: 'streamlines' };
  const { probes } = await simulate({ model: modelWith(0.1), flow, time: 'steady', probes: [[0, 1]] });
  unprinted(
    'The alignment along a circular streamline, by their (50) to (53)',
    0.6712386,
    probes['orientation.xx'][0],
    relative(1e-3),
  );
});

test('the natural closure', async ({ printed, misprinted }) => {
  const errorIn = async (type, diffusivity) => {
    const input = { model: modelWith(diffusivity), flow: { type, rate: 1 }, time: 'steady' };
    const results = [await simulate(input), await simulate({ ...input, method: closed('natural') })];
    const [exact, ofClosure] = results.map(({ final }) => tensor(final, 'orientation').flat());
    return Math.hypot(...exact.map((entry, i) => entry - ofClosure[i]));
  };
  printed(
    "The natural closure's error in planar extension at D_r = 0.1",
    0.0582,
    await errorIn('planar', 0.1),
    relative(0.01),
  );
  printed('At D_r = 0.01', 0.0086, await errorIn('planar', 0.01), relative(0.01));
  for (const [diffusivity, values] of [
    [1, [2.4e-4, 3.113e-4]],
    [0.1, [0.0139, 0.01445]],
    [0.01, [0.0046, 0.00698]],
  ])
    misprinted(
      `In shear at D_r = ${diffusivity}`,
      values,
      await errorIn('shear', diffusivity),
      relative(0.01),
      'Their norm is not stated; this is that of Frobenius',
    );
});
