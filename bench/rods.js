// Rods and fibres, against the same Galerkin method in SciPy and against a scalar loop.
import { createField, simulate } from '../dist/index.js';
import { against, report } from './report.js';
import { compare, scalarBaseline, timeOurs, timePython } from './timing.js';

/** @typedef {import('../dist/index.js').Case} Case */

const alignmentOf = (/** @type {Case} */ input) => () =>
  timeOurs(async () => (await simulate(input, { threads: 1 })).final['orientation.xx'] ?? NaN);

/** The lowest that gives six digits at every output time. */
const START_UP_DEGREE = 28;

async function startUp() {
  /** @type {Case} */
  const searched = {
    model: { type: 'fibre', interaction: 0.01 },
    flow: { type: 'shear', rate: 1 },
    time: 100,
  };
  /** @type {[string, Case][]} */
  const ours = [
    [
      'at the same degree',
      { ...searched, method: { type: 'spectral', degree: START_UP_DEGREE, stepTolerance: 1e-6 } },
    ],
    ['with the search and error', searched],
  ];
  for (const way of ['expm', 'RK45', 'expm_multiply']) {
    const baseline = () => timePython('rods_scipy.py', 'start-up', 0.01, 100, START_UP_DEGREE, way);
    for (const [label, input] of ours) {
      const times = await compare(baseline, alignmentOf(input), 1e-6);
      const target = input === searched ? {} : { least: 10 };
      report(`fibres ${label}, ${way}`, against(times, 1e3, 'ms'), times.ratio, target);
    }
  }
}

async function field(/** @type {number} */ degree) {
  const [points, steps, dt] = [4096, 50, 0.001];
  const kappa = new Float64Array(9 * points);
  for (let point = 0; point < points; point++) {
    const entry = (/** @type {number} */ offset) => 5 * Math.sin(point + offset);
    kappa.set([entry(1), entry(2), 0, entry(3), -entry(1)], 9 * point);
  }
  // Unlike the baseline's, this time includes building the field.
  const ours = () =>
    timeOurs(async () => {
      const rods = createField(
        { model: { type: 'doi' }, method: { type: 'spectral', degree, planar: true }, points },
        { threads: 1 },
      );
      for (let step = 0; step < steps; step++) await rods.advance(kappa, dt);
      rods.dispose();
      return rods.orientation?.[0] ?? NaN;
    });
  for (const [way, label] of Object.entries({ 'controlled-field': 'the same steps', field: 'BDF2' })) {
    const times = await compare(
      () => timePython('rods_scipy.py', way, points, steps, dt, degree),
      ours,
      0.005,
    );
    report(
      `a rod field of degree ${degree}, against ${label}`,
      against(times, 1e6 / (points * steps), 'µs'),
      times.ratio,
      { least: 10 },
    );
  }
}

async function paths() {
  const [rods, steps, dt] = [20_000, 500, 0.001];
  const scalar = scalarBaseline('rods_scalar');
  for (const U of [0, 3]) {
    const ours = alignmentOf({
      model: { type: 'doi', U },
      flow: { type: 'shear', rate: 10 },
      time: steps * dt,
      samples: 2,
      method: { type: 'brownian', paths: rods, dt, scheme: 'euler-maruyama' },
    });
    const times = await compare(() => scalar(U, 10, dt, steps, rods), ours, 0.05);
    report(
      `Brownian rods at U = ${U} against scalar C++`,
      against(times, 1e9 / (rods * steps), 'ns'),
      times.ratio,
      { least: 10 },
    );
  }
}

export async function rods() {
  await startUp();
  await field(16);
  await field(32);
  await paths();
}
