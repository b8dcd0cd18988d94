// The errors of steady densities in planar extension, as two papers measure them.
import { simulate } from '../lib/index.js';
import { cubeOf } from './closure-support.js';
import { fene, rootMeanSquare } from './support.js';

/** Table 1 of Feng, Shen and Yu. */
export async function weightedError(basis, degree) {
  const { distribution } = await simulate({
    model: fene(12),
    flow: { type: 'planar', rate: 1 },
    time: 'steady',
    method: { type: 'spectral', degree, basis, weightExponent: 6 },
    distribution: { cells: 60, reach: Math.sqrt(12), project: false },
  });
  const cells = cubeOf(distribution, 12).map(({ x, y, slack, share }) => ({
    share,
    weight: slack ** 6,
    tilt: Math.exp(x * x - y * y),
  }));
  const total = (valueOf) => cells.reduce((sum, cell) => sum + valueOf(cell), 0);
  const mass = total(({ weight, tilt }) => weight * tilt);
  const gap = total(({ share, weight, tilt }) => ((mass * share) / weight - tilt) ** 2 * weight);
  return Math.sqrt(gap / total(({ weight, tilt }) => tilt ** 2 * weight));
}

/** Table 1 of Mizerová and She: in L², and at worst. */
export async function hermiteErrors(degree) {
  const [cells, reach] = [201, 16];
  const { distribution } = await simulate({
    model: { type: 'hookean', dim: 2 },
    flow: { type: 'planar', rate: 0.25 },
    time: 'steady',
    method: { type: 'hermite', degree, alpha: 0.5 },
    distribution: { cells, reach },
  });
  const { x } = distribution.axes;
  const exactAt = (i) =>
    Math.exp(-(x[i % cells] ** 2) / 4 - 0.75 * x[Math.floor(i / cells)] ** 2) /
    (2 * Math.PI * Math.sqrt(4 / 3));
  const gaps = distribution.density.map((value, i) => Math.abs(value - exactAt(i)));
  return [2 * reach * rootMeanSquare(gaps), Math.max(...gaps)];
}
