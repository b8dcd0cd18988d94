import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { SAMPLING_SLACK, brownian, expectAgreement, expectWithin, rods, shear } from './support.js';

const REST = { type: 'rest' };

/** The midpoint rule. */
function meanOver(from, to, weightAt, valueAt) {
  const places = Array.from({ length: 1000 }, (_, i) => from + ((to - from) * (i + 0.5)) / 1000);
  const integral = (integrand) => places.reduce((total, x) => total + integrand(x) * weightAt(x), 0);
  return integral(valueAt) / integral(() => 1);
}

describe('a bead-rod chain at rest', () => {
  const observe = ['bondAngleCos2', 'gyrationRadius2', 'springLength2'];

  it.each([2, 3])('has the angles of Kramers and not of a random walk, in %d dimensions', async (dim) => {
    const density = (angle) => Math.sqrt(4 - Math.cos(angle) ** 2) * Math.sin(angle) ** (dim - 2);
    const expected = meanOver(0, Math.PI, density, (angle) => Math.cos(angle) ** 2);
    // As it is sampled, and after its steps have had time to forget that.
    for (const time of [1e-9, 0.25]) {
      const method = brownian({ paths: 60_000, dt: 1e-3 });
      const { final, error } = await simulate({
        model: rods(3, dim),
        flow: REST,
        time,
        samples: 2,
        observe,
        method,
      });
      expectWithin(final.bondAngleCos2, expected, SAMPLING_SLACK * error.bondAngleCos2);
      expect(1 / dim - final.bondAngleCos2).toBeGreaterThan(SAMPLING_SLACK * error.bondAngleCos2);
    }
  });

  it.each([2, 3])('has no stress, and the size of a random walk, in %d dimensions', async (dim) => {
    const method = brownian({ paths: 100_000, dt: 1e-3 });
    const { final, error } = await simulate({
      model: rods(12, dim),
      flow: REST,
      time: 1e-9,
      samples: 2,
      observe,
      method,
    });
    for (const key of ['stress.xx', 'stress.yy', 'stress.xy'])
      expectWithin(final[key], 0, SAMPLING_SLACK * error[key], key);
    expectWithin(final.gyrationRadius2, 143 / 72, SAMPLING_SLACK * error.gyrationRadius2);
    expectWithin(final.springLength2, 1, 1e-5);
  });
});

describe('a single rod', () => {
  it('has the stress of its exact density in extension', async () => {
    const rate = 8;
    const expected = meanOver(
      0,
      1,
      (x) => Math.exp((3 / 8) * rate * x * x),
      (x) => (rate / 2) * x * x,
    );
    const method = brownian({ stress: 'kramers' });
    const { final, error } = await simulate({
      model: rods(2),
      flow: { type: 'uniaxial', rate },
      time: 'steady',
      method,
      observe: ['springLength4'],
      tolerance: 0.03,
    });
    expectWithin(final.springLength4, 1, error.springLength4);
    expectWithin(final['stress.xx'], expected, SAMPLING_SLACK * error['stress.xx']);
  });

  it('starts with two fifths of its viscosity, and gains the rest at the rate 12', async () => {
    const method = brownian({ paths: 50_000, dt: 5e-4, controlVariate: true });
    const { series, time, error } = await simulate({
      model: rods(2),
      flow: shear(0.01),
      time: 0.15,
      samples: 4,
      method,
    });
    time.forEach((t, i) => {
      expectWithin(
        series.viscosity[i],
        (1 - 0.6 * Math.exp(-12 * t)) / 12,
        SAMPLING_SLACK * error.viscosity + 0.01 / 12,
      );
    });
  });
});

describe('the stress of a bead-rod chain', () => {
  const input = { model: rods(5), flow: shear(10), time: 0.2, samples: 2 };
  const run = (options) => simulate({ ...input, method: brownian({ paths: 20_000, dt: 2e-4, ...options }) });

  it('is the same by all three estimators, of which the default has the least noise', async () => {
    const usual = await run({});
    for (const options of [{ stress: 'filtered' }, { stress: 'giesekus', differenceSteps: 200 }]) {
      const other = await run(options);
      expectAgreement(usual, other, SAMPLING_SLACK);
      expect(usual.standardError['stress.yy']).toBeLessThan(other.standardError['stress.yy']);
    }
  });

  it("is the same by Picard's iteration as by Newton's", async () => {
    const exact = { paths: 256, iterationTolerance: 1e-12 };
    const [picard, newton] = [
      await run({ ...exact, solver: 'picard' }),
      await run({ ...exact, solver: 'newton' }),
    ];
    expectWithin(picard.final['stress.xy'], newton.final['stress.xy'], 1e-7);
  });
});

it('a trimer in strong steady extension has no trapped hairpins', async () => {
  const rate = 30;
  // In the angles of the two rods' mean and of half their difference, G_xx - G_yy = size × cos(2 mean).
  const overAngles = (valueAt) =>
    meanOver(
      0,
      Math.PI / 2,
      () => 1,
      (half) => {
        const [along, across] = [Math.cos(half) ** 2, Math.sin(half) ** 2 / 3];
        const metric = Math.sqrt(4 - Math.cos(2 * half) ** 2);
        const integrand = (mean) => {
          const xx = along * Math.cos(mean) ** 2 + across * Math.sin(mean) ** 2;
          return Math.exp(rate * (along - across) * Math.cos(2 * mean)) * valueAt(xx);
        };
        return metric * meanOver(0, Math.PI, () => 1, integrand);
      },
    );
  const expected = overAngles((xx) => 2 * rate * xx) / overAngles(() => 1);
  const flow = { type: 'planar', rate };
  const { final, error } = await simulate({ model: rods(3, 2), flow, time: 'steady', tolerance: 0.02 });
  expectWithin(final['stress.xx'], expected, SAMPLING_SLACK * error['stress.xx']);
});

it('a stretched rod relaxes in the time 1/12', async () => {
  const { final, error, series } = await simulate({
    model: rods(2),
    flow: REST,
    initial: { type: 'stretched', extension: 1 },
    time: 0.5,
    observe: ['longestRelaxationTime', 'birefringence'],
    method: brownian({ paths: 400_000, dt: 1e-3 }),
  });
  expectWithin(series.birefringence[0], 1, 1e-12);
  expectWithin(final.longestRelaxationTime, 1 / 12, SAMPLING_SLACK * error.longestRelaxationTime);
  expect(error.longestRelaxationTime).toBeLessThan(0.03);
});
