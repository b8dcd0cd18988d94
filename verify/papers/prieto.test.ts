import { simulate } from '../../lib/index.js';
import { newtonian, steady } from '../../test/plane-benchmarks.js';
import { doi, nematic } from '../../test/rod-support.js';
import { absolute, source } from '../figures.js';

const test = source('Prieto');

test('the order at rest', async ({ printed }) => {
  const { final } = await simulate({
    model: doi({ U: 5.392 }),
    initial: nematic([1, 0, 0], 0.7),
    flow: { type: 'rest' },
    time: 'steady',
  });
  printed('The order at U = 5.392', 0.683, final.order, absolute(5e-4));
});

test('the Stokes flow', async ({ unprinted }) => {
  const { probes } = await steady(
    newtonian,
    { type: 'eccentric-cylinders' },
    {
      probes: [
        [-2.5, 2.5],
        [0, -7.5],
      ],
    },
  );
  unprinted('u at his place A', -1.527008, probes['velocity.x'][0], absolute(3e-3));
  unprinted('u at his place C', -0.214276, probes['velocity.x'][1], absolute(3e-3));
});
