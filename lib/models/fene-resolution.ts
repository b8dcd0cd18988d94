// Where the search for a FENE basis starts. These are rough fits to convergence studies in shear and
// extension over b = 4 to 1000 and rates up to 100. A poor guess costs only time: a rung
// too few costs more than one that is a little high, so they lean high.
import { stretchRate } from '../gradient.js';
import { at, clamp, largestMagnitude } from '../numeric.js';
import type { Stage } from './model.js';

/** How hard a protocol works the springs. */
function severity(b: number, stages: readonly Stage[]): { strength: number; excessRate: number } {
  let strength = 0;
  let excessRate = 0;
  for (const { kappa, omega, duration } of stages) {
    // A short or quickly reversing flow stretches the springs no more than its strain allows.
    const activeTime = Math.min(duration, omega > 0 ? 2 / omega : Infinity);
    const excess = stretchRate(kappa) - 0.5;
    const stretching = excess > 0 ? Math.min(1, (2 * excess * activeTime) / (Math.log(1 + b) + 2)) : 0;
    strength = Math.max(strength, largestMagnitude(kappa) * Math.min(1, 1.5 * activeTime));
    // The rate beyond the coil-stretch transition counts as far as it has had time to reach full extension.
    excessRate = Math.max(excessRate, excess * stretching ** 4);
  }
  return { strength, excessRate };
}

/**
 * Near rest, an exponent near b/2 fits the density with few polynomials. But the larger it is, the sooner a
 * strong flow gives the operator spurious growing modes, and the more it magnifies rounding.
 */
export function likelyExponent(b: number, stages: readonly Stage[]): number {
  const { strength, excessRate } = severity(b, stages);
  // A constant flow drives those modes at its full rate, however brief it is.
  const rate = Math.max(
    strength,
    ...stages.map(({ kappa, omega }) => (omega === 0 ? largestMagnitude(kappa) : 0)),
  );
  return Math.min(24, 120 / rate, b / (4 + 0.2 * rate ** 2 + 2 * b * excessRate));
}

export function likelyDegree(
  b: number,
  stages: readonly Stage[],
  weightExponent: number,
  digits: number,
): number {
  const { strength, excessRate } = severity(b, stages);
  const boundedB = Math.min(b, 1000);
  // The overshoot of a start-up is sharper than the steady state that follows it.
  const sharpness = stages.some(({ duration }) => Number.isFinite(duration)) ? 1.85 : 1.3;
  const forShear = 10 + (sharpness * boundedB ** 0.3 * strength ** 0.8) / (1 + strength / 60) ** 0.6;
  const forRest = (1.5 * Math.sqrt(boundedB)) / (1 + weightExponent / 4);
  // Stretched springs collect in a peak whose width falls as 1 / sqrt(b rate). Its tails matter beyond three digits.
  const forTails = clamp(digits / 3 - 1, 0, 1) * (0.9 + 0.45 * Math.log10(1 + excessRate));
  const forPeak = (6.5 + forTails) * Math.sqrt(b * excessRate);
  // For a time t after the flow changes, a layer at full extension holds a share t^((b - 2)/4) of the stress.
  // This one is a need, not a guess: degrees that all miss the layer agree with one another.
  const age = at(stages, stages.length - 1).duration;
  const layerMatters = age < 1 && age ** ((b - 2) / 4) > 10 ** -(digits + 2);
  const forLayer = layerMatters ? ((100 * b) / age) ** 0.25 : 0;
  return Math.max((0.4 + digits / 10) * Math.max(forShear, forRest, forPeak), forLayer);
}

/**
 * The highest order about the direction of alignment that leaves so many digits. Tumbling in shear spreads the springs
 * about that direction, the more so the faster it is. Extension holds them close to it at any rate.
 */
export function likelyOrder(
  b: number,
  stages: readonly Stage[],
  digits: number,
  isExtension: boolean,
): number {
  if (isExtension) return (digits - 1.5) / 0.85;
  const { strength } = severity(b, stages);
  const isSteady = stages.every(({ duration, omega }) => duration === Infinity && omega === 0);
  const digitsPerOrder = (isSteady ? 1.2 : 0.96) * Math.max(strength, 0.5) ** -0.34;
  return digits / digitsPerOrder;
}
