// The engine of a spectral field.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Stage, Support } from '../../models/model.js';
import { Segments } from '../../models/ottinger.js';
import { Rods } from '../../models/rods.js';
import { checkMemory } from '../../native/kernel.js';
import { clamp, twoDigits } from '../../numeric.js';
import { closedFormSettings } from '../jeffery.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from '../kernel-engine.js';
import type { Engine, FieldLadder, FieldPlan, FieldRequest } from '../method.js';
import { likelyRodDegree } from '../rod-resolution.js';
import { rodBases, segmentBases, springBases, type FieldBases } from './field-bases.js';
import { GrowingEngine } from './growing-engine.js';
import {
  FINEST_STEP_TOLERANCE,
  refuseOptionsOfDegree,
  SAFE_EXPONENT,
  evenDegree,
  type Spec,
} from './schema.js';
import { likelyBasis } from './segments.js';
import { hasFixedSteps, withSteps } from './variants.js';

/** That of the resolved flows, which fields serve. */
const DEFAULT_TOLERANCE = 1e-3;
const STRONG_SHEAR: Stage = { kappa: [0, 10, 0, 0, 0, 0, 0, 0, 0], omega: 0, duration: Infinity };

function hasClosedForm(spec: Spec, support: Support['spectral']): support is Rods {
  return support instanceof Rods && !support.diffuses && spec.degree === undefined;
}

function basesOf(
  spec: Spec & { stepTolerance: number },
  { support, ...request }: FieldRequest<'spectral'>,
): FieldBases {
  if (support instanceof Rods) return rodBases(spec, { ...request, support });
  if (support instanceof Segments) return segmentBases(spec, { ...request, support });
  // A field cannot change its exponent as the flow unfolds, so one that grows prepares for strong shear.
  const forStrongShear = support.likelyExponent([STRONG_SHEAR]);
  const usual = spec.degree === undefined ? clamp(forStrongShear, SAFE_EXPONENT, 6) : SAFE_EXPONENT;
  return springBases({ ...spec, weightExponent: spec.weightExponent ?? usual }, { ...request, support });
}

export function createEngine(spec: Spec, request: FieldRequest<'spectral'>): Engine<Spec> {
  if (hasClosedForm(spec, request.support)) {
    refuseOptionsOfDegree(spec);
    refuseUnusedTolerance(request, 'these fibres have a closed form');
    return new KernelEngine(
      spec,
      'Give the fibres some diffusion',
      closedFormSettings(request.support),
      request,
    );
  }
  for (const key of ['maxOrder', 'topOrder'] as const) {
    if (spec[key] === undefined) continue;
    throw unexpected(
      `method.${key}`,
      'none, since material points under different gradients share no direction',
      spec[key],
    );
  }
  refuseOptionsOfDegree({ ...spec, stepTolerance: undefined });
  if (spec.scheme === 'rotation' && request.dim === 3 && !spec.planar)
    throw unexpected('method.planar', 'true for scheme rotation', spec.planar);
  refuseUnusedTolerance(request, hasFixedSteps(spec) && 'method.degree and method.dt fix the resolution');
  const isFixed = spec.degree !== undefined && spec.stepTolerance !== undefined;
  refuseUnusedTolerance(request, isFixed && 'method.degree and method.stepTolerance fix the resolution');
  const tolerance = request.tolerance ?? DEFAULT_TOLERANCE;
  // Where two degrees are compared, their time steps must not be what parts them.
  const share = spec.degree === undefined ? 1 / 40 : 1 / 5;
  const stepTolerance = spec.stepTolerance ?? Math.max(share * tolerance, FINEST_STEP_TOLERANCE);
  const bases = basesOf({ ...spec, stepTolerance }, request);
  if (spec.degree === undefined) return new GrowingEngine(bases, tolerance);
  checkMemory('points and method.degree', bases.size(evenDegree(spec.degree)).bytes);
  return bases.engine(evenDegree(spec.degree));
}

type Needs = Pick<FieldPlan<'spectral'>, 'support' | 'stages' | 'tolerance'>;

/** The options that no level changes, and the degree of the first. */
export function firstBasis(
  spec: Spec,
  { support, stages, tolerance }: Needs,
): { fixed: Spec; first: number } {
  const digits = -Math.log10(tolerance);
  if (support instanceof Rods)
    return { fixed: spec, first: Math.max(4, likelyRodDegree(support, stages, digits)) };
  if (support instanceof Segments)
    return { fixed: spec, first: Math.max(4, likelyBasis(support, stages, digits).degree) };
  // Shear thinning and overshoots can take the rates well beyond the plan's, so the exponent leaves room.
  const cautious = Math.max(SAFE_EXPONENT, Math.floor(support.likelyExponent(stages)) / 2);
  const { weightExponent = spec.degree === undefined ? cautious : SAFE_EXPONENT } = spec;
  return {
    fixed: { ...spec, weightExponent },
    first: 0.85 * support.likelyDegree(stages, weightExponent, digits),
  };
}

/** Each level raises the degree by a fifth, and tightens the time steps so that their error shows too. */
export function fieldLadder(spec: Spec, plan: Needs): FieldLadder<Spec> {
  refuseOptionsOfDegree(spec);
  if (hasClosedForm(spec, plan.support))
    return { ...deterministicLadder(spec, false, () => spec), followsSteps: true };
  const { tolerance } = plan;
  const { fixed, first } = firstBasis(spec, plan);
  return deterministicLadder(spec, spec.degree === undefined, (level) => {
    const degree = spec.degree ?? Math.min(LIMITS.degree, Math.max(first + 4 * level, first * 1.2 ** level));
    const wanted = Math.max(
      tolerance / (spec.degree === undefined ? 4 ** (level + 1) : 50),
      FINEST_STEP_TOLERANCE,
    );
    const stepTolerance = spec.stepTolerance ?? twoDigits(wanted);
    return { ...withSteps(fixed, stepTolerance), degree: evenDegree(degree) };
  });
}
