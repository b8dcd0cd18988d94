import { Kernel } from '../lib/native/kernel.js';
import { ensembleOf } from './support.js';

/**
 * The order of a scheme, from how conformation.xx changes when the step is halved twice. Each pair of runs
 * shares its noise, so their difference is sharp enough to use steps at which the order is asymptotic.
 */
export async function weakOrder(scheme, spring, { beads = 2, paths = 1e6, steps = 64 } = {}) {
  const duration = 0.8;
  const stretch = async (dt, stride) => {
    const model = { type: 'chain', spring, beads, ...(spring !== 'hookean' && { b: 100 }) };
    const settings = ensembleOf(model, { scheme, paths, dt, evenSteps: true });
    const kernel = new Kernel({ ...settings, points: 1, stride }, { threads: 2 });
    const drive = { omega: 0, duration, times: Float64Array.of(duration), stepLimit: 1e6 };
    const values = new Float64Array(18);
    await kernel.advance(Float64Array.of(2, 0, 0, 0, -1, 0, 0, 0, -1), drive, [values]);
    kernel.dispose();
    return values[6];
  };
  const change = async (dt) => (await stretch(dt, 2)) - (await stretch(dt, 1));
  return Math.log2((await change(duration / steps)) / (await change(duration / steps / 2)));
}
