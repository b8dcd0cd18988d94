import { cell, orderOfCell } from '../../test/nematic-support.js';
import { absolute, source } from '../figures.js';

const test = source('Zhou, Forest and Wang');

test('Table 2', async ({ printed }) => {
  printed(
    'Table 2: the order in space and time, from 321 points',
    4,
    await orderOfCell(100, 321),
    absolute(0.3),
  );
});

test('steady states', async ({ unprinted }) => {
  for (const [anchoring, De, angle, stress] of [
    [0, 1, -1.94123, 1.023575],
    [90, 1, 64.75951, 1.44895],
    [30, 0.5, 26.40453, 0.5471],
  ]) {
    const { probes } = await cell(
      { Er: 5, De, anchoring, points: 101 },
      { method: { type: 'spectral', degree: 20 } },
    );
    unprinted(`The angle in mid-gap, anchored at ${anchoring}°`, angle, probes.angle[0], absolute(1e-4));
    unprinted('The shear stress there', stress, probes['stress.xy'][0], absolute(1e-5));
  }
});
