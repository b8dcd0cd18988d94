// Brownian tube segments against a scalar loop.
import { simulate } from '../dist/index.js';
import { against, report } from './report.js';
import { compare, scalarBaseline, timeOurs } from './timing.js';

export async function melts() {
  const [tauRatio, lambdaMax, rate, dt, steps, paths] = [21, 21, 10, 0.002, 250, 65_536];
  const scalar = scalarBaseline('segments_scalar');
  /** @type {import('../dist/index.js').Case} */
  const input = {
    model: { type: 'ottinger', tauRatio, lambdaMax },
    flow: { type: 'shear', rate },
    time: steps * dt,
    samples: 2,
    method: { type: 'brownian', paths, dt },
  };
  const times = await compare(
    () => scalar(tauRatio, lambdaMax, rate, dt, steps, paths),
    () => timeOurs(async () => (await simulate(input, { threads: 1 })).final['orientation.xx'] ?? NaN),
    0.02,
  );
  report('Brownian segments against scalar C++', against(times, 1e9 / (paths * steps), 'ns'), times.ratio, {
    least: 8,
  });
}
