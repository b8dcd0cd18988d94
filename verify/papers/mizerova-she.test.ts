import { hermiteErrors } from '../../test/density-errors.js';
import { poiseuilleErrors } from '../../test/square-flows.js';
import { atMost, source } from '../figures.js';

const test = source('Mizerová and She');

test('Table 1', async ({ printed }) => {
  for (const [degree, inL2] of [
    [5, 3.4e-2],
    [10, 1.3e-2],
    [20, 1.3e-3],
    [30, 1.5e-4],
    [40, 1.8e-5],
  ])
    printed(
      `Table 1: the L² error at degree ${degree}`,
      inL2,
      (await hermiteErrors(degree))[0],
      atMost(1.05),
    );
});

test('Table 2', async ({ printed }) => {
  const NAMES = ['u in L²', 'u in H¹', 'C₁₁', 'C₁₂', 'C₂₂'];
  for (const [side, degree, ceilings] of [
    [16, 8, [2.15e-3, 1.11e-2, 3.17e-2, 6.41e-2, 2.82e-2]],
    [32, 12, [5.17e-4, 4.33e-3, 5.3e-3, 1.45e-2, 2.64e-3]],
    [64, 16, [1.3e-4, 2.24e-3, 2.58e-3, 7.85e-3, 1.53e-3]],
  ]) {
    const errors = await poiseuilleErrors(side, degree);
    const worst = errors
      .map((error, i) => error / ceilings[i])
      .reduce((best, share, i, all) => (share > all[best] ? i : best), 0);
    printed(
      `Table 2 at ${side} cells: the error nearest to theirs, of ${NAMES[worst]}`,
      ceilings[worst],
      errors[worst],
      atMost(),
    );
  }
});
