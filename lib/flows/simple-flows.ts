// Flows with one gradient, constant or oscillating.
import { z } from 'zod';

import { numberIn, rate, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import { TRACE_ALLOWANCE, diagonalGradient, gradientFrom, type Gradient } from '../gradient.js';
import { LIMITS } from '../limits.js';
import { at, largestMagnitude, sum } from '../numeric.js';
import type { Model } from '../models/model.js';
import type { Reading } from '../models/reading.js';
import { STRESS, defineFlow, type Flow, type FlowDefinition } from './flow.js';

export function requireDim(
  field: string,
  type: string,
  dim: number,
  allowed: number[],
  remedy: string,
): void {
  if (allowed.includes(dim)) return;
  throw new InputError(
    `${field}.type`,
    `${type} expects model.dim ${allowed.join(' or ')}, got ${dim}. ${remedy}`,
  );
}

function constantFlow(kappa: Gradient, readings: Reading[] = []): Flow {
  const isAtRest = largestMagnitude(kappa) === 0;
  return { stages: [{ kappa, omega: 0, duration: Infinity }], readings: isAtRest ? [] : readings };
}

export function shearGradient(shearRate: number): Gradient {
  return gradientFrom((i, j) => (i === 0 && j === 1 ? shearRate : 0));
}

/** (stress.xx - another diagonal component) / divisor. */
function normalStress(key: string, other: number, divisor: number): Reading {
  const terms = [[STRESS.xx, 1 / divisor] as const, [other, -1 / divisor] as const];
  return { key, terms };
}

const shear = defineFlow({
  schema: variant('shear', { rate }),
  summary: 'u = (rate y, 0, 0)',
  create({ rate }, { dim }, field) {
    requireDim(field, 'shear', dim, [2, 3], 'Use uniaxial');
    const viscosity: Reading = { key: 'viscosity', terms: [[STRESS.xy, 1 / rate]] };
    return constantFlow(shearGradient(rate), [viscosity, normalStress('psi1', STRESS.yy, rate * rate)]);
  },
});

const uniaxial = defineFlow({
  schema: variant('uniaxial', { rate }),
  summary: 'u = rate (x, -y/2, -z/2)',
  create({ rate }, { dim }, field) {
    requireDim(field, 'uniaxial', dim, [1, 3], 'Use planar');
    const across = dim === 1 ? 0 : -rate / 2;
    return constantFlow(diagonalGradient(rate, across, across), [normalStress('viscosity', STRESS.yy, rate)]);
  },
});

const planar = defineFlow({
  schema: variant('planar', { rate }),
  summary: 'u = rate (x, -y, 0)',
  create({ rate }, { dim }, field) {
    requireDim(field, 'planar', dim, [2, 3], 'Use uniaxial');
    return constantFlow(diagonalGradient(rate, -rate, 0), [normalStress('viscosity', STRESS.yy, rate)]);
  },
});

const biaxial = defineFlow({
  schema: variant('biaxial', { rate }),
  summary: 'u = rate (x, y, -2z)',
  create({ rate }, { dim }, field) {
    requireDim(field, 'biaxial', dim, [3], 'Use planar or uniaxial');
    return constantFlow(diagonalGradient(rate, rate, -2 * rate), [
      normalStress('viscosity', STRESS.zz, rate),
    ]);
  },
});

const matrixError = { error: 'a square matrix, as a list of at most 3 rows' };
const matrix = z.array(z.array(rate, matrixError).max(3, matrixError), matrixError).max(3, matrixError);

const gradient = defineFlow({
  schema: variant('gradient', { kappa: matrix.describe('kappa[i][j] = du_i/dx_j, dim × dim') }),
  summary: 'u = kappa x, for any traceless kappa',
  create({ kappa }, { dim }, field) {
    if (kappa.length !== dim || kappa.some((row) => row.length !== dim)) {
      throw unexpected(`${field}.kappa`, `a ${dim}×${dim} matrix, to match model.dim`, kappa);
    }
    const trace = dim === 1 ? 0 : sum(kappa.map((row, i) => at(row, i)));
    if (Math.abs(trace) > TRACE_ALLOWANCE * largestMagnitude(kappa.flat())) {
      throw new InputError(
        `${field}.kappa`,
        `expected a traceless matrix (incompressible flow), got trace ${trace}`,
      );
    }
    return constantFlow(
      gradientFrom((i, j) => (kappa[i]?.[j] ?? 0) - (i === j && i < dim ? trace / dim : 0)),
    );
  },
});

const oscillatory = defineFlow({
  schema: variant('oscillatory', {
    strain: numberIn(1e-12, LIMITS.rate).describe('The amplitude of the shear strain'),
    omega: numberIn(1e-8, LIMITS.rate).optional().describe('The angular frequency: with units, in rad/s'),
    frequency: numberIn(1e-8, LIMITS.rate / (2 * Math.PI))
      .optional()
      .describe('In place of that, the cycles in a unit of time: with units, in Hz'),
  }),
  summary: 'Shear with the strain `strain` sin(omega t)',
  create({ strain, frequency, omega: angular }, { dim }, field) {
    if (angular !== undefined && frequency !== undefined)
      throw unexpected(`${field}.frequency`, `none, since ${field}.omega is given`, frequency);
    const omega = frequency === undefined ? angular : 2 * Math.PI * frequency;
    if (omega === undefined)
      throw unexpected(`${field}.omega`, `an angular frequency, or else ${field}.frequency`, omega);
    requireDim(field, 'oscillatory', dim, [2, 3], 'It is a shear flow');
    if (strain * omega > LIMITS.rate) {
      throw unexpected(`${field}.strain`, `strain × omega of at most ${LIMITS.rate}`, strain * omega);
    }
    return { stages: [{ kappa: shearGradient(strain * omega), omega, duration: Infinity }], readings: [] };
  },
});

const rest = defineFlow({
  schema: variant('rest', {}),
  summary: 'No flow, as in the cessation step of a protocol',
  create: () => constantFlow(shearGradient(0)),
});

/** The flows that one rate describes. */
export const RATE_KINDS = ['shear', 'uniaxial', 'planar', 'biaxial'] as const;
export type RateKind = (typeof RATE_KINDS)[number];

/** What a data file calls its rate. */
export function rateColumnOf(kind: RateKind): string {
  return kind === 'shear' ? 'shearRate' : 'extensionRate';
}

export function unitGradientOf(kind: RateKind, model: Model): Gradient {
  const definition: FlowDefinition = { shear, uniaxial, planar, biaxial }[kind];
  return at(definition.create({ type: kind, rate: 1 }, model, 'flow').stages, 0).kappa;
}

export const SIMPLE_FLOWS = [shear, uniaxial, planar, biaxial, gradient, oscillatory, rest] as const;
