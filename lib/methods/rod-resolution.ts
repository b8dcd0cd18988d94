// How sharp the density of rods becomes. It sets where a search starts, and no result relies on it.
import { stretchRate, gradientFrom } from '../gradient.js';
import type { Stage } from '../models/model.js';
import type { Rods } from '../models/rods.js';
import { at, largestMagnitude, sum } from '../numeric.js';

/** The degree that each digit takes in one stage, once the rods have been strained by `strain`. */
function degreeInStage(rods: Rods, { kappa }: Stage, strain: number, digits: number): number {
  const drift = rods.driftIn(kappa);
  const rate = largestMagnitude(drift);
  if (rate === 0) return 0;
  const diffusivity = rods.diffusivityIn(kappa);
  const a = Math.abs(rods.law.shape);
  // Where the drift has real eigenvalues it makes a bell, exp(-spread x² / 2 D), in a time.
  const spread = stretchRate(drift) + stretchRate(gradientFrom((i, j) => -at(drift, 3 * i + j)));
  const stretch = Math.exp((spread * strain) / rate);
  const inExtension = Math.min(
    Math.sqrt((2.3 * digits * spread) / diffusivity),
    0.6 * digits * (stretch - 1),
  );
  // Shear thins the peak as the strain, until diffusion or a finite aspect ratio stops it.
  const aspect = Math.sqrt((1 + a) / (1 - a));
  const inShear =
    digits * Math.min(0.95 * Math.cbrt((a * rate) / diffusivity), 0.4 * a * strain, 0.6 * aspect ** 2);
  return Math.max(inExtension || 0, inShear || 0);
}

/** Roughly the degree of harmonics that gives so many digits. */
export function likelyRodDegree(rods: Rods, stages: readonly Stage[], digits: number): number {
  const strainOf = ({ kappa, omega, duration }: Stage): number =>
    largestMagnitude(kappa) * Math.min(duration, 2 / omega) || 0;
  const strain = sum(stages.map(strainOf));
  const ofFlow = Math.max(...stages.map((stage) => degreeInStage(rods, stage, strain, digits)));
  const { dim, U } = rods.law;
  // A nematic's stress is a small difference, which costs two more digits.
  const ofField = Math.sqrt(2.3 * (digits + 2) * dim * Math.max(0, U - 2));
  return 0.5 * digits + Math.hypot(ofFlow, ofField, rods.startsIsotropic ? 0 : digits);
}
