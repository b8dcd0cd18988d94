// Sizes and builds one spectral field at any degree.
import type { SpectralSupport } from '../../models/model.js';
import type { Segments } from '../../models/ottinger.js';
import type { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { KernelEngine } from '../kernel-engine.js';
import type { FieldRequest } from '../method.js';
import { basisSize, operatorBytes } from './cost.js';
import { harmonicSettings, harmonicSize } from './rods.js';
import type { Spec } from './schema.js';
import { modesFor, segmentSettings } from './segments.js';
import { remedyFor, spanningGradients, variantSettings, withSteps } from './variants.js';

export interface FieldBases {
  points: number;
  /** The least scale of the stress at a rate, given what that rate could have caused in a dumbbell. */
  stressScale(ofDumbbell: number, rate: number): number;
  /** Whether the second tensor can be wrong where the stress is right. It is of the order of 1. */
  checksShape: boolean;
  size(degree: number): { unknowns: number; bytes: number };
  engine(degree: number): KernelEngine<Spec>;
}

export function springBases(
  spec: Spec & { stepTolerance: number; weightExponent: number },
  request: FieldRequest<'spectral', SpectralSupport>,
): FieldBases {
  const { stepTolerance, ...given } = spec;
  const { weightExponent } = spec;
  const { points, dim, support } = request;
  const gradients = spanningGradients(spec, dim);
  const settings = {
    ...support.settings,
    weightExponent,
    stepTolerance,
    gradients,
    maxOrder: 0,
    ...variantSettings(spec),
  };
  return {
    points,
    stressScale: (ofDumbbell) => ofDumbbell,
    checksShape: false,
    size(degree) {
      const size = basisSize({ ...settings, degree });
      const bytes = 8 * size.unknowns * (points + 8) + operatorBytes(size, degree, dim, true);
      return { unknowns: size.unknowns, bytes };
    },
    engine: (degree) =>
      new KernelEngine(
        { ...withSteps(given, stepTolerance), degree },
        remedyFor(given),
        { ...settings, degree },
        request,
      ),
  };
}

export function rodBases(
  spec: Spec & { stepTolerance: number },
  request: FieldRequest<'spectral', Rods>,
): FieldBases {
  const { points, dim, support: rods } = request;
  const settingsAt = (degree: number): Settings => ({
    ...harmonicSettings(rods, spanningGradients(spec, dim), degree),
    stepTolerance: spec.stepTolerance,
  });
  return {
    points,
    stressScale: (ofDumbbell, rate) =>
      0.1 * Math.abs(rods.law.elastic) * ofDumbbell + 0.01 * rods.law.viscous * rate + rods.leastStress(rate),
    checksShape: true,
    size(degree) {
      const { unknowns } = harmonicSize(settingsAt(degree));
      return { unknowns, bytes: 8 * unknowns * (points + 400) };
    },
    engine: (degree) => new KernelEngine({ ...spec, degree }, remedyFor(spec), settingsAt(degree), request),
  };
}

export function segmentBases(
  spec: Spec & { stepTolerance: number },
  request: FieldRequest<'spectral', Segments>,
): FieldBases {
  const { points, dim, support } = request;
  const settingsAt = (degree: number): Settings => ({
    ...segmentSettings(support, spanningGradients(spec, dim), degree, modesFor(spec, degree)),
    stepTolerance: spec.stepTolerance,
  });
  return {
    points,
    // By the steady stress, since the first instants have a layer at the chain's ends that no basis resolves.
    stressScale: (ofDumbbell, strength) => 0.4 * Math.max(ofDumbbell, Math.min(strength, 1)),
    checksShape: true,
    size(degree) {
      const unknowns = harmonicSize(settingsAt(degree)).unknowns * modesFor(spec, degree);
      return { unknowns, bytes: 8 * unknowns * (points + 400) };
    },
    engine: (degree) =>
      new KernelEngine(
        { ...spec, degree, modes: modesFor(spec, degree) },
        'Raise method.degree or leave it out',
        settingsAt(degree),
        request,
      ),
  };
}
