// Cases of rods and fibres, and answers for them that share nothing with the library.
import { expectWithin, multiply, padded, transpose } from './support.js';

export const doi = (options = {}) => ({ type: 'doi', ...options });
export const fibre = (options = {}) => ({ type: 'fibre', ...options });
export const nematic = (director, order) => ({
  type: 'nematic',
  director,
  ...(order !== undefined && { order }),
});
export const spectral = (degree) => ({ type: 'spectral', degree });
export const cells = (count) => ({ type: 'finite-volume', ...(count && { cells: count }) });
export const closed = (closure) => ({ type: 'closure', closure });

export const TILTED = [
  [0.5, 0.1, -0.15],
  [0.1, 0.3, 0.05],
  [-0.15, 0.05, 0.2],
];

const dot = (a, b) => a.reduce((total, entry, i) => total + entry * b[i], 0);
export const times = (matrix, vector) => matrix.map((row) => dot(row, vector));
export const form = (matrix, u) => dot(u, times(padded(matrix), u));
export const combine = (a, x, b, y) => x.map((row, i) => row.map((entry, j) => a * entry + b * y[i][j]));
export const strainOf = (kappa) => combine(0.5, padded(kappa), 0.5, transpose(padded(kappa)));
export const driftOf = (kappa, shape) =>
  combine((shape + 1) / 2, padded(kappa), (shape - 1) / 2, transpose(padded(kappa)));

/** Directions and weights that add up to 1: Fejér's rule along z, and the midpoint rule around it. */
export function directions(dim, nodes = 64) {
  const angles = Array.from({ length: nodes }, (_, i) => (Math.PI * (i + 0.5)) / nodes);
  return (dim === 2 ? [Math.PI / 2] : angles).flatMap((polar) => {
    let weight = 1;
    for (let k = 1; dim === 3 && k <= nodes / 2; k++)
      weight -= (2 * Math.cos(2 * k * polar)) / (4 * k * k - 1);
    return angles.map((around) => ({
      u: [Math.sin(polar) * Math.cos(around), Math.sin(polar) * Math.sin(around), Math.cos(polar)],
      weight: weight / nodes ** (dim - 1),
    }));
  });
}

/** The sum of weight × factor(u) × u u, over the sum of the weights. */
export function momentOf(nodes, factor = () => 1) {
  const mass = nodes.reduce((total, { weight }) => total + weight, 0);
  const entry = (i, j) =>
    nodes.reduce((total, { u, weight }) => total + weight * factor(u) * u[i] * u[j], 0) / mass;
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => entry(i, j)));
}

/** The density exp(u · matrix · u / 2). */
export const boltzmann = (matrix, dim) =>
  directions(dim).map(({ u, weight }) => ({ u, weight: weight * Math.exp(form(matrix, u) / 2) }));

/** Fibres that start isotropic, and each follow Jeffery's equation. */
export function jeffery(kappa, shape, time, dim) {
  const step = driftOf(kappa, shape).map((row) => row.map((entry) => (entry * time) / 64));
  const unit = padded([[1], [0, 1], [0, 0, 1]]);
  let map = unit;
  for (let term = 12; term > 0; term--) map = combine(1, unit, 1 / term, multiply(step, map));
  for (let i = 0; i < 6; i++) map = multiply(map, map);
  return directions(dim, 160).map(({ u, weight }) => {
    const moved = times(map, u);
    return { u: moved.map((entry) => entry / Math.hypot(...moved)), weight };
  });
}

/** Each component of a result's tensor is within its error of the matrix, or within `allowance` more. */
export function expectTensor({ final, error }, name, matrix, allowance = 1e-13) {
  for (const key of Object.keys(final).filter((candidate) => candidate.startsWith(`${name}.`))) {
    const [i, j] = [-2, -1].map((place) => 'xyz'.indexOf(key.at(place)));
    expectWithin(final[key], matrix[i][j], (error[key] ?? 0) + allowance, key);
  }
}

/** The L1 and the greatest difference of a distribution on the sphere from values at its cells. */
export function densityErrors({ axes: { azimuth, polar }, density }, exactAt) {
  const errors = Array.from(density, (value, i) => {
    const [around, down] = [azimuth[i % azimuth.length], polar[Math.floor(i / azimuth.length)]];
    const u = [Math.sin(down) * Math.cos(around), Math.sin(down) * Math.sin(around), Math.cos(down)];
    return { size: Math.abs(value - exactAt(u, i)), area: Math.sin(down) * (Math.PI / polar.length) ** 2 };
  });
  return {
    l1: errors.reduce((total, { size, area }) => total + size * area, 0),
    greatest: errors.reduce((most, { size }) => Math.max(most, size), 0),
  };
}

/** Examples 3.1 and 3.2 of Helzel and Otto, in our units. */
export const EXTENSION = {
  case: { model: doi(), flow: { type: 'uniaxial', rate: 20 } },
  exactAt: ([x]) => 2.3012138 * Math.exp(-15 * (1 - x * x)),
};
export const WAGGING = { model: doi({ U: 20 / 3 }), flow: { type: 'shear', rate: 10 } };
