// The root mean square errors of the Bingham closure, over the three ranges of Jiang and Yu (2021).
import { expect, it } from 'vitest';

import { bingham } from '../lib/index.js';
import { circleMomentsOf, fourthKey, fourthMomentsOf } from '../test/bingham-support.js';
import { rootMeanSquare } from '../test/support.js';

const NODES = 512;
const centres = (count) => Array.from({ length: count }, (_, i) => (i + 0.5) / count);

const circle = centres(1000).map((share) => [share / 2, 1 - share / 2]);
const uniaxial = centres(200).map((along) => [along, (1 - along) / 2, (1 - along) / 2]);
/** The triangle whose corners are a line, a plane and the sphere. */
const biaxial = centres(24).flatMap((s) =>
  centres(24)
    .filter((t) => s + t < 1)
    .map((t) => [s / 3, s / 3 + t / 2, 1 - (2 * s) / 3 - t / 2]),
);

// Their tables for one variable are in extended precision, of which a double can keep 1e-15.
it.each([
  ['Table 1, the circle', circle, 1e-15],
  ['Table 2, uniaxial', uniaxial, 1e-15],
  ['Table 3, biaxial', biaxial, 1e-14],
])('%s', (name, points, bound) => {
  const errors = points.flatMap((eigenvalues) => {
    const closure = bingham(eigenvalues);
    const momentsOf = eigenvalues.length === 2 ? circleMomentsOf : fourthMomentsOf;
    const exact = momentsOf([closure['multiplier.x'], closure['multiplier.y']], NODES);
    return exact.flatMap((row, i) => [
      row.reduce((total, value) => total + value) - eigenvalues[i],
      ...row.map((value, j) => closure[fourthKey(i, j)] - value),
    ]);
  });
  console.log(name, rootMeanSquare(errors), Math.max(...errors.map(Math.abs)));
  expect(rootMeanSquare(errors)).toBeLessThan(bound);
});
