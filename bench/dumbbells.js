// Every method of dumbbells on one case, and the particles against a scalar loop.
import { createField, simulate } from '../dist/index.js';
import { against, report } from './report.js';
import { compare, scalarBaseline, timeOurs } from './timing.js';

/** @typedef {Omit<Parameters<typeof createField>[0], 'points'>} Material */

const ONE_THREAD = { threads: 1 };
const CASE = { b: 20, rate: 1, dt: 0.01, steps: 200 };
const fene = /** @type {const} */ ({ type: 'fene', b: CASE.b, dim: 2 });
const hookean = /** @type {const} */ ({ type: 'hookean', dim: 2 });

/**
 * @param {'fene-p' | 'fene-qe' | 'fene-yu-du-liu'} type
 * @param {{ map?: 'table' | 'network' }} options
 * @returns {Material}
 */
const closed = (type, options = {}, dim = /** @type {2 | 3} */ (2)) => ({
  model: { type, b: CASE.b, dim },
  method: { type: 'closure', stepTolerance: 1e-4, ...options },
});

/** @type {[name: string, material: Material, points: number][]} */
const ROWS = [
  ['spectral, degree 16', { model: fene, method: { type: 'spectral', degree: 16 } }, 1024],
  ['  bdf2', { model: fene, method: { type: 'spectral', degree: 16, scheme: 'bdf2' } }, 1024],
  ['  rotation', { model: fene, method: { type: 'spectral', degree: 16, scheme: 'rotation' } }, 1024],
  ['  jg1', { model: fene, method: { type: 'spectral', degree: 16, basis: 'jg1' } }, 1024],
  ['  jginf', { model: fene, method: { type: 'spectral', degree: 16, basis: 'jginf' } }, 1024],
  [
    'finite-volume, 24 cells, jump',
    { model: fene, method: { type: 'finite-volume', cells: 24, scheme: 'jump' } },
    16,
  ],
  ['  split', { model: fene, method: { type: 'finite-volume', cells: 24, scheme: 'split' } }, 8],
  ['  upwind', { model: fene, method: { type: 'finite-volume', cells: 24, scheme: 'upwind' } }, 8],
  ['brownian, 4096 paths', { model: fene, method: { type: 'brownian', paths: 4096 } }, 16],
  ['mlmc', { model: fene, method: { type: 'mlmc' } }, 16],
  ['particles, 200', { model: fene, method: { type: 'particles' } }, 32],
  ['  implicit', { model: fene, method: { type: 'particles', scheme: 'implicit' } }, 32],
  ['fene-p', closed('fene-p'), 4096],
  ['fene-yu-du-liu', closed('fene-yu-du-liu'), 4096],
  ['fene-qe', closed('fene-qe'), 256],
  ['  table', closed('fene-qe', { map: 'table' }), 4096],
  ['  network', closed('fene-qe', { map: 'network' }), 256],
  ['hookean by closure', { model: hookean, method: { type: 'closure', stepTolerance: 1e-4 } }, 4096],
  [
    '  by hermite, degree 8',
    { model: hookean, method: { type: 'hermite', degree: 8, stepTolerance: 1e-4 } },
    1024,
  ],
];

/**
 * Start-up of shear at every point. The first step builds the field, and is not timed.
 * @param {Material} material
 * @param {number} points
 */
async function startUp(material, points) {
  const field = createField({ ...material, points }, ONE_THREAD);
  const kappa = Float64Array.from({ length: 9 * points }, (_, i) => (i % 9 === 1 ? CASE.rate : 0));
  await field.advance(kappa, CASE.dt);
  const start = performance.now();
  for (let step = 1; step < CASE.steps; step++) await field.advance(kappa, CASE.dt);
  const seconds = (performance.now() - start) / 1000 / (points * (CASE.steps - 1));
  const stress = field.stress.slice(0, 6);
  field.dispose();
  return { seconds, stress, value: stress[3] ?? NaN };
}

async function costAndError() {
  const { final } = await simulate({
    model: fene,
    flow: { type: 'shear', rate: CASE.rate },
    time: CASE.steps * CASE.dt,
    tolerance: 1e-10,
  });
  const exact = ['xx', 'yy', 'zz', 'xy'].map((name) => final[`stress.${name}`] ?? 0);
  for (const [name, material, points] of ROWS) {
    let error = NaN;
    const own = async () => {
      const timing = await startUp(material, points);
      error =
        Math.max(...exact.map((value, i) => Math.abs((timing.stress[i] ?? NaN) - value))) /
        Math.max(...exact);
      return timing;
    };
    const times = await compare(own, () => startUp(closed('fene-p'), 4096), 0.3);
    report(
      `${name}, in FENE-P steps`,
      `${(1e6 * times.baseline).toPrecision(3)} µs, error ${error.toExponential(1)}`,
      times.ratio,
    );
  }
}

async function fieldSteps() {
  for (const dim of /** @type {const} */ ([2, 3])) {
    const times = await compare(
      () => startUp(closed('fene-qe', { map: 'table' }, dim), 4096),
      () => startUp(closed('fene-p', {}, dim), 4096),
      0.2,
    );
    report(
      `a tabulated QE step in FENE-P steps, dim ${dim}`,
      against({ baseline: times.ours, ours: times.baseline }, 1e9, 'ns'),
      times.ratio,
      { most: 10 },
    );
  }
  const by = (/** @type {'adaptive' | 'bdf2' | 'rotation'} */ scheme) => () =>
    startUp(
      { model: { ...fene, dim: 3 }, method: { type: 'spectral', degree: 16, planar: true, scheme } },
      256,
    );
  for (const scheme of /** @type {const} */ (['bdf2', 'rotation'])) {
    const times = await compare(by(scheme), by('adaptive'), 1e-3);
    report(`the default 3D spectral step against ${scheme}`, against(times, 1e6, 'µs'), times.ratio);
  }
}

async function particleSteps() {
  const [bandwidth, steps, particles] = [0.3, 2000, 200];
  const scalar = scalarBaseline('particles_scalar');
  const ours = async () => {
    const method = /** @type {const} */ ({ type: 'particles', particles, bandwidth, dt: CASE.dt, settle: 0 });
    const field = createField({ model: fene, method, points: 1 }, ONE_THREAD);
    await field.advance(Float64Array.of(0, CASE.rate, 0, 0, 0, 0, 0, 0, 0), steps * CASE.dt);
    const value = field.conformation[0] ?? NaN;
    field.dispose();
    return value;
  };
  const times = await compare(
    () => scalar(CASE.b, CASE.rate, bandwidth, CASE.dt, steps, particles),
    () => timeOurs(ours),
    0.1,
  );
  report('a step of 200 particles against scalar C++', against(times, 1e6 / steps, 'µs'), times.ratio, {
    least: 5,
  });
}

export async function dumbbells() {
  await particleSteps();
  await fieldSteps();
  await costAndError();
}
