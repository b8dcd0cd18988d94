// Whether a channel is driven to where the total shear stress falls as the rate rises.
import { roughly } from '../../numeric.js';
import type { Fluid } from '../resolved/parameters.js';
import type { Driving } from './channel.js';

/** In the material's time. No melt has its maximum below the first. */
const RATES = { first: 1, growth: 1.15, last: 1e4 };

export async function flowCurveWarnings(
  { Wi, solventViscosity, modulus }: Fluid,
  { walls, force }: Driving,
  shearStressAt: (rate: number) => Promise<number>,
): Promise<string[]> {
  const wallRate = Wi * Math.abs(walls[1] - walls[0]);
  const wallStress = Math.abs(force) / 2;
  const totalAt = async (rate: number): Promise<number> =>
    (solventViscosity * rate) / Wi + modulus * (await shearStressAt(rate));
  let top = { rate: RATES.first, total: await totalAt(RATES.first) };
  for (let rate = RATES.first * RATES.growth; rate < RATES.last; rate *= RATES.growth) {
    if (top.rate > wallRate && top.total > wallStress) return [];
    const total = await totalAt(rate);
    if (!(total < top.total)) {
      top = { rate, total };
      continue;
    }
    // Between sliding walls, a rate that is back above the maximum has one stress again.
    if (force === 0 && (await totalAt(wallRate)) > top.total) return [];
    return [
      `The flow is driven past the melt's maximum of shear stress, near Wi × shear rate ${roughly(top.rate)}, and there is too little solvent to keep the total stress rising. ` +
        'It may form shear bands or spurt, with no unique steady state. Raise flow.solventFraction, or lower flow.Wi.',
    ];
  }
  return [];
}
