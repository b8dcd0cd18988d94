import { simulate } from '../../lib/index.js';
import { stretchingDomain } from '../../test/reduction-support.js';
import { fibre } from '../../test/rod-support.js';
import { shear } from '../../test/support.js';
import { atMost, relative, source } from '../figures.js';

const test = source('Ryckelynck, Chinesta, Cueto and Ammar');

test('the stretching domain', async ({ printed, unprinted }) => {
  const { passes, residual, modes } = await stretchingDomain({});
  printed('Heat on a stretching domain: the enrichments', 1, passes, atMost());
  printed('The modes', 2, modes, atMost());
  printed('The residual', 1e-10, residual, atMost());
  const { amplitude } = await stretchingDomain({ elements: 'natural', threshold: 1e-4 });
  unprinted('The amplitude that their steps leave, on natural elements', 0.214, amplitude, relative(0.01));
});

test('fibres', async ({ unprinted }) => {
  const input = { model: fibre({ shape: 0.9, diffusivity: 0.1, dim: 2 }), flow: shear(1), time: 10 };
  const { final } = await simulate({ ...input, method: { type: 'pod' }, tolerance: 1e-3 });
  unprinted('The alignment of their fibres at time 10', 0.690742, final['orientation.xx'], relative(1e-3));
});
