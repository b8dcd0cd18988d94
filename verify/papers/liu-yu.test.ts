import { simulate } from '../../lib/index.js';
import { sum } from '../../lib/numeric.js';
import { DISC_DATA, relaxOnLine, volumes } from '../../test/spring-cells-support.js';
import { fene } from '../../test/support.js';
import { relative, source } from '../figures.js';

const test = source('Liu and Yu');

test('Table 1', async ({ printed }) => {
  const densityAt = async (count) =>
    (
      await relaxOnLine('wide', count, 0.1, {
        time: 1.8,
        samples: 2,
        distribution: { cells: count, reach: 4 },
      })
    ).distribution.density;
  const finest = await densityAt(2560);
  for (const [count, inL1] of [
    [20, 8.0174e-2],
    [80, 1.9987e-2],
    [640, 2.498e-3],
  ]) {
    const density = await densityAt(count);
    const gaps = finest.map((value, i) => Math.abs(value - density[Math.floor((i * count) / 2560)]));
    printed(
      `Table 1: the L1 error of the first start at ${count} cells`,
      inL1,
      (8 * sum(gaps)) / 2560,
      relative(1e-4),
    );
  }
});

test('Table 4', async ({ printed }) => {
  for (const [name, entropy] of [
    ['wide', 1.2122],
    ['tent', 8.3964],
    ['box', 35.0358],
    ['cosine', 14.8988],
  ]) {
    const { final } = await relaxOnLine(name, 640, 0.1, {
      time: 0.2,
      samples: 2,
      observe: ['relativeEntropy'],
    });
    printed(
      `Table 4: the entropy at time 0.2 from the ${name} start`,
      entropy,
      final.relativeEntropy,
      relative(1e-4),
    );
  }
});

test('Table 7', async ({ printed, misprinted }) => {
  const { series } = await simulate({
    model: fene(40, 2),
    flow: { type: 'rest' },
    initial: DISC_DATA.cosine(40),
    method: volumes({ cells: 40, dt: 0.05, scheme: 'upwind' }),
    time: 2,
    samples: [1, 2],
    observe: ['relativeEntropy'],
  });
  const [first, second] = series.relativeEntropy;
  misprinted(
    'Table 7: the entropy at time 1 from the cosine start',
    [9.25247, 9.43],
    first,
    relative(3e-3),
    'The step is not stated; 0.05 gives every other entry',
  );
  printed('The same at time 2', 1.3167, second, relative(3e-3));
});
