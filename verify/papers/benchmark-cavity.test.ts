import { GHIA, expectGhia } from '../../test/plane-benchmarks.js';
import { absolute, source } from '../figures.js';

const test = source('Benchmark: Ghia, Ghia and Shin');

// Their table is good to about 0.01.
test('the cavity', async ({ printed }) => {
  for (const [Re, profile] of GHIA) {
    const { result, miss } = await expectGhia(Re);
    const worst = profile.findIndex((u, i) => Math.abs(result.probes['velocity.x'][i] - u) === miss);
    printed(
      `u in the cavity at Re ${Re}, at the worst of ten heights`,
      profile[worst],
      result.probes['velocity.x'][worst],
      absolute(0.01),
    );
  }
});
