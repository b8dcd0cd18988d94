import { simulate } from '../../lib/index.js';
import { brownian, chain } from '../../test/support.js';
import { absolute, source } from '../figures.js';

const test = source('Somasi et al.');

const RELAXATION = { flow: { type: 'rest' }, samples: 2, observe: ['longestRelaxationTime'] };
const TOO_LOW = 'It is below a rigorous lower bound, so it was presumably fitted before the tail';

// The tables are in units of zeta / H, which is 4 of ours.
test('Tables 2 and 3', async ({ misprinted }) => {
  for (const [totalB, springs, ...values] of [
    [450, 5, 1.369, 1.612],
    [450, 10, 4.189, 4.955],
    [450, 15, 8.749, 9.809],
    [450, 20, 14.12, 15.94],
    [450, 30, 27.01, 31.34],
    [450, 40, 44.58, 50.06],
    [2000, 5, 1.529, 1.754],
    [2000, 20, 17.138, 19.61],
    [2000, 40, 60.79, 69.71],
  ]) {
    const { final, error } = await simulate({
      ...RELAXATION,
      model: { ...chain('wlc', springs + 1), totalB },
      initial: { type: 'stretched' },
      time: 20 * values[0],
      method: brownian({ paths: 16_384, dt: 0.1, controlVariate: true }),
    });
    const tolerance = absolute(error.longestRelaxationTime / 4, 'its `error`');
    misprinted(
      `The longest time of ${springs} worm-like springs, total b ${totalB}`,
      values,
      final.longestRelaxationTime / 4,
      tolerance,
      springs === 5 && totalB === 450 ? TOO_LOW : 'Likewise',
    );
  }
});
