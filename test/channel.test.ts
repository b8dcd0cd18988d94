import { describe, expect, it } from 'vitest';

import { ConvergenceError, simulate } from '../lib/index.js';
import {
  CHANNEL_CASES,
  SAMPLING_SLACK,
  expectAgreement,
  expectChannelReference,
  expectWithin,
  failureOf,
  fene,
  shear,
} from './support.js';

const hookean = { type: 'hookean' };
const poiseuille = (Re, Wi, solventFraction, more = {}) => ({
  type: 'poiseuille',
  Re,
  Wi,
  solventFraction,
  ...more,
});
const couette = (Re, Wi, solventFraction, more = {}) => ({
  type: 'couette',
  Re,
  Wi,
  solventFraction,
  ...more,
});

/**
 * The velocity of an Oldroyd-B fluid under the force 12, from rest, as a sine series. The lag of each mode
 * behind its steady value obeys Re Wi a'' + (Re + beta Wi k²) a' + k² a = 0.
 */
function exactPoiseuille({ Re, Wi, solventFraction }, y, time) {
  let velocity = 6 * y * (1 - y);
  for (let n = 1; n < 40000; n += 2) {
    const k = n * Math.PI;
    const [start, slope] = [-48 / k ** 3, 48 / (k * Re)];
    const damping = (Re + solventFraction * Wi * k * k) / (2 * Re * Wi);
    const stiffness = (k * k) / (Re * Wi);
    const root = Math.sqrt(Math.abs(damping ** 2 - stiffness));
    const other = (slope + damping * start) / root;
    const lag =
      damping ** 2 < stiffness
        ? Math.exp(-damping * time) * (start * Math.cos(root * time) + other * Math.sin(root * time))
        : ((start + other) * Math.exp((-stiffness / (damping + root)) * time) +
            (start - other) * Math.exp(-(damping + root) * time)) /
          2;
    velocity += lag * Math.sin(k * y);
  }
  return velocity;
}

describe('Oldroyd-B start-up', () => {
  it.each(CHANNEL_CASES)('$id is met to 1e-3 by default, within its error', async (reference) => {
    expectChannelReference(await simulate(reference.case), reference, 1e-3);
  });

  it.each([poiseuille(1, 1, 0.5), poiseuille(1, 1, 0.01), poiseuille(30, 0.2, 0.1)])(
    'follows the series solution in %j',
    async (flow) => {
      const { time, series, probes, error, profile } = await simulate({
        model: hookean,
        flow,
        time: 2,
        samples: 21,
        probes: [0.1, 0.5],
      });
      const peak = Math.max(...series['velocity.x@0.5']);
      time.forEach((t, i) =>
        expectWithin(series['velocity.x@0.5'][i], exactPoiseuille(flow, 0.5, t), 1e-3 * peak),
      );
      expectWithin(probes['velocity.x'][0], exactPoiseuille(flow, 0.1, 2), error['velocity.x']);
      expectWithin(profile['velocity.x'][16], exactPoiseuille(flow, profile.y[16], 2), error['velocity.x']);
    },
  );

  it.each([0.5, 0.01])('creeps as a Jeffreys fluid without inertia, at solvent fraction %d', async (beta) => {
    const { time, series, final, error } = await simulate({
      model: hookean,
      flow: poiseuille(0, 2, beta),
      time: 4 * beta,
    });
    const flowRate = (t) => 1 + (1 / beta - 1) * Math.exp(-t / (2 * beta));
    time.forEach((t, i) => expectWithin(series.flowRate[i], flowRate(t), 1e-3 / beta));
    expectWithin(final.flowRate, flowRate(4 * beta), error.flowRate);
  });

  const errorAt = async (points, steps) => {
    const flow = poiseuille(1, 1, 0.3, { points, steps });
    const method = { type: 'closure', stepTolerance: 1e-12 };
    const { probes, converged } = await simulate({ model: hookean, flow, time: 0.3, probes: [0.3], method });
    expect(converged).toBeNull();
    return Math.abs(probes['velocity.x'][0] - exactPoiseuille(flow, 0.3, 0.3));
  };

  it('converges at second order in time', async () => {
    expectWithin(Math.log2((await errorAt(32, 200)) / (await errorAt(32, 400))), 2, 0.05);
  });

  it('converges at high order in y', async () => {
    expect(Math.log2((await errorAt(4, 4000)) / (await errorAt(8, 4000)))).toBeGreaterThan(6);
  });
});

describe('steady flow', () => {
  it.each([0.5, 0.01])(
    'balances the force in FENE-P Poiseuille flow, at solvent fraction %d',
    async (beta) => {
      // The shear stress s fixes the rate: b Wi g = (2 s² + b + 3) s. The balance is beta g + G s = 12 (1/2 - y).
      const [b, Wi] = [10, 3];
      const modulus = (1 - beta) / (Wi * (b / (b + 3)));
      const rateAt = (s) => ((2 * s * s + b + 3) * s) / (b * Wi);
      const stressAt = (y) => {
        let [low, high] = [-100, 100];
        for (let i = 0; i < 60; i++) {
          const middle = (low + high) / 2;
          if (beta * rateAt(middle) + modulus * middle < 12 * (0.5 - y)) low = middle;
          else high = middle;
        }
        return low;
      };
      const intervals = 20000;
      let flowRate = 0;
      for (let i = 0; i < intervals; i++) {
        const y = (i + 0.5) / intervals;
        flowRate += ((0.5 - y) * rateAt(stressAt(y))) / intervals;
      }
      const input = {
        model: { type: 'fene-p', b },
        flow: poiseuille(1, Wi, beta),
        time: 'steady',
        tolerance: 1e-5,
      };
      const { final, error, profile } = await simulate(input);
      expectWithin(final.flowRate, flowRate, error.flowRate + 1e-8 * flowRate);
      profile.y.forEach((y, i) => expectWithin(profile['stress.xy'][i], stressAt(y), error['stress.xy']));
    },
  );

  it('is homogeneous shear between sliding walls', async () => {
    const channel = await simulate({
      model: fene(20),
      flow: couette(5, 2, 0.2, { walls: [-0.5, 1] }),
      time: 'steady',
    });
    const { final, error } = await simulate({ model: fene(20), flow: shear(3), time: 'steady' });
    for (const key of ['stress.xy', 'N1', 'conformation.zz']) {
      expectWithin(channel.final[key], final[key], channel.error[key] + error[key], key);
    }
    expectWithin(channel.final.flowRate, 0.25, channel.error.flowRate);
  });

  it('takes the modulus as given', async () => {
    const { final, error } = await simulate({
      model: hookean,
      flow: poiseuille(0, 0.5, 0.25, { modulus: 3.5, force: 6 }),
      time: 'steady',
    });
    expectWithin(final.flowRate, 6 / 12 / (0.25 + 3.5 * 0.5), error.flowRate);
  });
});

describe('any material field', () => {
  it.each([1.5, 'steady'])(
    'gives one answer by Fokker-Planck and by configuration fields, at time %s',
    async (time) => {
      const input = { model: fene(10, 2), flow: poiseuille(1, 0.5, 0.4), time, probes: [0.2] };
      const sampled = await simulate({ ...input, tolerance: 0.06, method: { type: 'brownian' } });
      expect(sampled.standardError.flowRate).toBeGreaterThan(0);
      expectAgreement(sampled, await simulate(input), SAMPLING_SLACK);
    },
  );

  it('tends from FENE-P to Oldroyd-B as 1/b', async () => {
    const input = { flow: couette(1, 2, 0.3), time: 3, samples: 2, tolerance: 1e-5 };
    const oldroyd = await simulate({ ...input, model: hookean });
    const gap = async (b) =>
      oldroyd.final.N1 - (await simulate({ ...input, model: { type: 'fene-p', b } })).final.N1;
    expectWithin((await gap(1e3)) / (await gap(1e4)), 10, 0.5);
  });

  it('reports divergence with its time, not as NaN', async () => {
    const method = { type: 'spectral', degree: 6 };
    const error = await failureOf(
      simulate({ model: fene(100, 2), flow: couette(0, 30, 0.5), time: 30, method }),
    );
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/after time [\d.]+, .*the method/);
  });

  it('says why a run would cost too much', async () => {
    const error = await failureOf(simulate({ model: hookean, flow: poiseuille(1, 0.01, 0.001), time: 10 }));
    expect(error.message).toMatch(/\d+ steps would cost too much.*"steady"/);
  });

  it('runs a fixed sample without judging it', async () => {
    const method = { type: 'brownian', paths: 256, dt: 0.01 };
    const { converged, final, error } = await simulate({
      model: hookean,
      flow: couette(0, 1, 0.5),
      time: 1,
      method,
    });
    expect(converged).toBeNull();
    expectWithin(final['stress.xy'], -Math.expm1(-1), SAMPLING_SLACK * error['stress.xy']);
  });

  it('warns that a fixed part of the resolution is not in the error', async () => {
    const input = { model: hookean, flow: couette(1, 1, 0.5), time: 1 };
    expect((await simulate(input)).warnings).toEqual([]);
    const { warnings, converged } = await simulate({ ...input, flow: { ...input.flow, points: 6 } });
    expect(warnings.join()).toMatch(/leaves out/);
    expect(converged).toBeNull();
  });
});
