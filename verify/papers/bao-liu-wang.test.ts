import { simulate } from '../../lib/index.js';
import { fene, largest } from '../../test/support.js';
import { above, absolute, source } from '../figures.js';

const test = source('Bao, Liu and Wang');

test('FENE Couette flow', async ({ printed }) => {
  const fluid = { Re: 1.2757, Wi: 49.62, solventFraction: 0.0521, modulus: 0.9479 / 49.62 };
  const flow = { type: 'couette', ...fluid, walls: [1, 0], points: 20, steps: 6000 };
  const method = { type: 'particles', particles: 200 };
  const { time, series } = await simulate({
    model: fene(50, 2),
    flow,
    method,
    time: 15,
    probes: [0.2, 0.5, 0.8],
  });
  const peakOf = (key) => largest([...series[key]]);
  const timeOf = (key) => time[series[key].map(Math.abs).indexOf(peakOf(key))];
  printed('FENE Couette flow: when the shear stress peaks', 6, timeOf('stress.xy@0.5'), absolute(1));
  printed('When N1 does', 10, timeOf('N1@0.5'), absolute(1));
  for (const y of [0.2, 0.8])
    printed(
      `The peak of the velocity at y = ${y}, over its steady value`,
      1,
      peakOf(`velocity.x@${y}`) / (1 - y),
      above,
    );
  printed(
    'The time of that far from the moving wall, over that near it',
    1,
    timeOf('velocity.x@0.8') / timeOf('velocity.x@0.2'),
    above,
  );
});
