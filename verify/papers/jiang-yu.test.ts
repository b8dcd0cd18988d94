import { bingham } from '../../lib/index.js';
import { sum } from '../../lib/numeric.js';
import { circleMomentsOf, fourthKey, fourthMomentsOf } from '../../test/bingham-support.js';
import { rootMeanSquare } from '../../test/support.js';
import { atMost, source } from '../figures.js';

const test = source('Jiang and Yu');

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

function errorOver(points) {
  return rootMeanSquare(
    points.flatMap((eigenvalues) => {
      const closure = bingham(eigenvalues);
      const momentsOf = eigenvalues.length === 2 ? circleMomentsOf : fourthMomentsOf;
      const exact = momentsOf([closure['multiplier.x'], closure['multiplier.y']], NODES);
      return exact.flatMap((row, i) => [
        sum(row) - eigenvalues[i],
        ...row.map((value, j) => closure[fourthKey(i, j)] - value),
      ]);
    }),
  );
}

// Their tables for one variable are in extended precision, of which a double can keep 1e-15.
test('the errors against quadrature', ({ printed, unprinted }) => {
  unprinted('Table 1, the circle, in double precision', 1e-15, errorOver(circle), atMost());
  unprinted('Table 2, uniaxial, likewise', 1e-15, errorOver(uniaxial), atMost());
  printed('Table 3, biaxial', 1e-14, errorOver(biaxial), atMost());
});
