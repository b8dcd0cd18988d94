// The cost of the Bingham closure's tables, against Newton's method on quadrature.
import { writeFileSync } from 'node:fs';

import { binghamBatch } from '../dist/index.js';
import { against, report } from './report.js';
import { compare, scratchPath, timeOurs, timePython } from './timing.js';

const POINTS = 32_768;

export async function bingham() {
  // Scattered over the triangle, so that neighbours seldom share a patch of the tables.
  const points = Array.from({ length: POINTS }, (_, point) => {
    const weights = [0, 1, 2].map((axis) => -Math.log(Math.sin((3 * point + axis + 1) ** 2) ** 2) + 1e-3);
    const sum = weights.reduce((total, weight) => total + weight);
    return weights.map((weight) => weight / sum).sort((a, b) => a - b);
  });
  const eigenvalues = Float64Array.from(points.flat());
  const file = scratchPath('eigenvalues.bin');
  writeFileSync(file, eigenvalues);
  const ours = () =>
    timeOurs(async () => {
      const closure = await binghamBatch(eigenvalues, 3, { threads: 1 });
      return (closure['fourth.zzzz']?.reduce((total, value) => total + value) ?? NaN) / POINTS;
    });
  const times = await compare(() => timePython('bingham_newton.py', file), ours, 1e-12);
  report('Bingham closure against Newton in SciPy', against(times, 1e9 / POINTS, 'ns'), times.ratio, {
    least: 50,
  });
}
