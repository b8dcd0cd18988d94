import { Kernel } from '../lib/native/kernel.js';

/**
 * The order of a scheme, from how conformation.xx changes when the step is halved twice. Each pair of runs
 * shares its noise, so their difference is sharp enough to use steps at which the order is asymptotic.
 */
export async function weakOrder(scheme, spring) {
  const duration = 0.8;
  const stretch = async (dt, stride) => {
    const ensemble = {
      paths: 1e6,
      seed: 1,
      groups: 1,
      controlVariate: false,
      stepStrain: Infinity,
      evenSteps: true,
      dt,
      stride,
    };
    const settings = { kernel: 'brownian-dumbbells', points: 1, dim: 3, b: 100, spring, scheme, ...ensemble };
    const kernel = new Kernel(settings, { threads: 2 });
    const drive = { omega: 0, duration, times: Float64Array.of(duration), stepLimit: 1e6, seeksCycle: false };
    const values = new Float64Array(12);
    await kernel.advance(Float64Array.of(2, 0, 0, 0, -1, 0, 0, 0, -1), drive, [values]);
    kernel.dispose();
    return values[6];
  };
  const change = async (dt) => (await stretch(dt, 2)) - (await stretch(dt, 1));
  return Math.log2((await change(duration / 64)) / (await change(duration / 128)));
}
