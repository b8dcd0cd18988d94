// The linear equations that are reduced: native/reduction/affine_operator.hpp.
import { unexpected } from '../../case/validate.js';
import type { SpectralSupport, Stage } from '../../models/model.js';
import { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { largestMagnitude } from '../../numeric.js';
import { basisSize } from '../spectral/cost.js';
import { firstBasis } from '../spectral/engine.js';
import { harmonicSize } from '../spectral/rods.js';
import { SAFE_EXPONENT, evenDegree, risingDegree } from '../spectral/schema.js';

export type Linear = SpectralSupport | Rods;

export function requireLinear(support: Linear, method: string): void {
  if (!(support instanceof Rods)) return;
  const { U, tube, interaction } = support.law;
  const remedy = 'It makes the equation nonlinear. Use method spectral';
  if (U > 0) throw unexpected('model.U', `0 for method ${method}`, U, remedy);
  if (tube) throw unexpected('model.tube', `false for method ${method}`, tube, remedy);
  if (!support.diffuses)
    throw unexpected(
      'model.interaction',
      `more than 0 for method ${method}`,
      interaction,
      'Method spectral has a closed form',
    );
}

/** What tells one material from another. */
export function materialOf(support: Linear): Record<string, number> {
  const numbers =
    support instanceof Rods ? support.law : { b: support.settings['b'], dim: support.settings['dim'] };
  return Object.fromEntries(Object.entries(numbers).map(([key, value]) => [key, Number(value)]));
}

export function operatorSettings(
  support: Linear,
  gradients: Float64Array,
  { degree, weightExponent = SAFE_EXPONENT }: { degree: number; weightExponent?: number | undefined },
): Settings {
  const shared = { ...support.settings, gradients, degree: evenDegree(degree) };
  return support instanceof Rods
    ? { ...shared, discretisation: 'harmonic-rods' }
    : { ...shared, discretisation: 'spectral-fene', weightExponent, maxOrder: 0 };
}

/** Its unknowns, and the operations of one factorisation. */
export function operatorSize(settings: Settings): { unknowns: number; operations: number } {
  if (settings['discretisation'] === 'harmonic-rods') return harmonicSize(settings);
  const { unknowns, factorFlops } = basisSize(settings);
  return { unknowns, operations: factorFlops };
}

/** The degree of each rung in turn, and the weight that suits the flow. */
export function degreesFor(
  support: Linear,
  stages: readonly Stage[],
  tolerance: number,
): { at: (rung: number) => number; weightExponent: number | undefined } {
  const { fixed, first } = firstBasis({ type: 'spectral' }, { support, stages, tolerance });
  return { at: (rung) => risingDegree(first, rung), weightExponent: fixed.weightExponent };
}

/** Of the fastest change that the flow or its oscillation makes. */
export function fastestRate(stages: readonly Stage[]): number {
  return Math.max(...stages.map(({ kappa, omega }) => largestMagnitude(kappa) + omega));
}
