// What the reptation models share. Time is in tau_d, and the stress is 5 f(stretch) <uu> - (5/3) I in G_N.
import { z } from 'zod';

import { numberIn } from '../case/fields.js';
import type { Mode } from '../case/units.js';
import { unexpected } from '../case/validate.js';
import { sum } from '../numeric.js';
import type { Model } from './model.js';
import { observableOf, type Reading } from './reading.js';
import { startsAtRest, type Setup } from './setup.js';

export const meltDim = z
  .literal(3, { error: '3' })
  .default(3)
  .describe('Tube segments point in three dimensions');
export const tauRatioFrom = (least: number): z.ZodNumber =>
  numberIn(least, 1e6).describe('The reptation time over the time of retraction');

/** The linear response of a melt. */
export interface Spectrum {
  zeroShearViscosity: number;
  zeroShearPsi1: number;
  longestTime: number;
  modes: () => Mode[];
}

export const SINGLE_MODE: Spectrum = {
  zeroShearViscosity: 1,
  zeroShearPsi1: 2,
  longestTime: 1,
  modes: () => [{ time: 1, modulus: 1 }],
};

/** Those beyond add less than 1e-13 to the viscosity. */
const REPTATION_MODES = 6000;

/**
 * The fast modes are so close that each run of them stands as one, with their modulus and viscosity. That changes
 * G' and G'' by less than 1e-4 of themselves.
 */
function reptationModes(addedRate: number): Mode[] {
  const modes = [];
  for (let first = 1, count = 1; first < 1e7; first += 2 * count, count = Math.ceil(first / 200)) {
    const [low, high] = [first - 1, first - 1 + 2 * count];
    // The sum over a run of odd p is half the integral.
    const inverseSquares = count === 1 ? first ** -2 : (1 / low - 1 / high) / 2;
    const rate = count === 1 ? first ** 2 : (6 * inverseSquares) / (low ** -3 - high ** -3);
    modes.push({ time: 1 / (rate + addedRate), modulus: (8 / Math.PI ** 2) * inverseSquares });
  }
  return modes;
}

/** Doi and Edwards (1978): each odd p has the share 8 / (pi p)² of G_N, and relaxes at p² plus a rate that all share. */
export function reptationSpectrum(addedRate: number): Spectrum {
  let zeroShearViscosity = 0;
  let zeroShearPsi1 = 0;
  for (let p = 2 * REPTATION_MODES - 1; p > 0; p -= 2) {
    const time = 1 / (p * p + addedRate);
    const viscosity = (8 * time) / (Math.PI * Math.PI * p * p);
    zeroShearViscosity += viscosity;
    zeroShearPsi1 += 2 * viscosity * time;
  }
  return {
    zeroShearViscosity,
    zeroShearPsi1,
    longestTime: 1 / (1 + addedRate),
    modes: () => reptationModes(addedRate),
  };
}

/** The trace of the stress is 5 (f - 1), where f - 1 = (stretch² - 1) / (1 - stretch² / limit²). */
export function stretchReading(limit: number): Reading {
  const diagonal = [0, 1, 2].map((i) => observableOf(0, i));
  const tensionOf = (valueOf: (observable: number) => number): number => sum(diagonal.map(valueOf)) / 5;
  const stretchAt = (tension: number): number => Math.sqrt((1 + tension) / (1 + tension / limit ** 2));
  const termsOf = (tension: number): Reading['terms'] => {
    const slope = (1 - limit ** -2) / (1 + tension / limit ** 2) ** 2 / (2 * stretchAt(tension));
    return diagonal.map((observable) => [observable, slope / 5]);
  };
  return {
    key: 'stretch',
    terms: termsOf(0),
    termsAt: (valueOf) => termsOf(tensionOf(valueOf)),
    valueAt: (valueOf) => stretchAt(tensionOf(valueOf)),
  };
}

/** A melt whose segments do not diffuse. */
export interface Tube {
  singleMode: boolean;
  /** 0 if it keeps its length. */
  tauRatio: number;
}

export function refuseDistribution({ distribution }: Setup): void {
  if (distribution)
    throw unexpected(
      'distribution',
      'none, since of melts only ottinger by spectral gives one',
      distribution,
    );
}

export function supportOf(tube: Tube, setup: Setup): Tube {
  refuseDistribution(setup);
  return tube;
}

export function meltModel(spectrum: Spectrum, setup: Setup, observed: readonly Reading[] = []): Model {
  const { observe = [], initial } = setup;
  if (observe.length > 0) throw unexpected('observe', 'none for a melt', observe);
  if (!startsAtRest(setup)) throw unexpected('initial.type', 'equilibrium for a melt', initial?.type);
  const { zeroShearViscosity, zeroShearPsi1, longestTime } = spectrum;
  return {
    dim: 3,
    isMelt: true,
    microstructure: [{ name: 'orientation', atRest: 1 / 3 }],
    observed,
    properties: {
      zeroShearViscosity,
      zeroShearPsi1,
      relaxationTime: zeroShearPsi1 / (2 * zeroShearViscosity),
    },
    pace: { links: 1, longestTime, elasticTime: zeroShearViscosity, viscousShare: 0 },
    spectrum: spectrum.modes,
    slowestTime: () => longestTime,
  };
}
