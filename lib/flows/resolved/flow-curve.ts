// Whether a flow is driven to where the total shear stress falls as the rate rises.
import { roughly } from '../../numeric.js';
import type { Fluid } from './parameters.js';

/** In the material's time. No melt has its maximum below the first. */
const RATES = { first: 1, growth: 1.15, last: 1e4 };

/** How hard the walls are sheared, in the flow's units. */
export interface WallShear {
  rate: number;
  stress: number;
  /** Whether the whole flow could have that one rate, as it can between sliding walls. */
  isUniform: boolean;
}

export async function flowCurveWarnings(
  { Wi, solventViscosity, modulus }: Fluid,
  { rate: shearRate, stress: wallStress, isUniform }: WallShear,
  shearStressAt: (rate: number) => Promise<number>,
): Promise<string[]> {
  const wallRate = Wi * shearRate;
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
    // A uniform rate that is back above the maximum has one stress again.
    if (isUniform && (await totalAt(wallRate)) > top.total) return [];
    return [
      `The flow is driven past the melt's maximum of shear stress, near Wi × shear rate ${roughly(top.rate)}, and there is too little solvent to keep the total stress rising. ` +
        'It may form shear bands or spurt, with no unique steady state. Raise flow.solventFraction, or lower flow.Wi.',
    ];
  }
  return [];
}
