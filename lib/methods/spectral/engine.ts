// The engine of a spectral field.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Stage } from '../../models/model.js';
import { checkMemory } from '../../native/kernel.js';
import { clamp } from '../../numeric.js';
import { deterministicLadder, refuseUnusedTolerance } from '../kernel-engine.js';
import type { Engine, FieldLadder, FieldPlan, FieldRequest } from '../method.js';
import { FieldBases } from './field-bases.js';
import { GrowingEngine } from './growing-engine.js';
import {
  FINEST_STEP_TOLERANCE,
  refuseOptionsOfDegree,
  SAFE_EXPONENT,
  evenDegree,
  type Spec,
} from './schema.js';

/** That of the resolved flows, which fields serve. */
const DEFAULT_TOLERANCE = 1e-3;
const STRONG_SHEAR: Stage = { kappa: [0, 10, 0, 0, 0, 0, 0, 0, 0], omega: 0, duration: Infinity };

export function createEngine(spec: Spec, request: FieldRequest<'spectral'>): Engine<Spec> {
  if (spec.maxOrder !== undefined) {
    throw unexpected(
      'method.maxOrder',
      'none, since material points under different gradients share no direction',
      spec.maxOrder,
    );
  }
  const isFixed = spec.degree !== undefined && spec.stepTolerance !== undefined;
  refuseUnusedTolerance(request, isFixed && 'method.degree and method.stepTolerance fix the resolution');
  const tolerance = request.tolerance ?? DEFAULT_TOLERANCE;
  // Where two degrees are compared, their time steps must not be what parts them.
  const share = spec.degree === undefined ? 1 / 40 : 1 / 5;
  const stepTolerance = spec.stepTolerance ?? Math.max(share * tolerance, FINEST_STEP_TOLERANCE);
  // A field cannot change its exponent as the flow unfolds, so one that grows prepares for strong shear.
  const forStrongShear = request.support.likelyExponent([STRONG_SHEAR]);
  const usual = spec.degree === undefined ? clamp(forStrongShear, SAFE_EXPONENT, 6) : SAFE_EXPONENT;
  const bases = new FieldBases(
    { ...spec, stepTolerance, weightExponent: spec.weightExponent ?? usual },
    request,
  );
  if (spec.degree === undefined) return new GrowingEngine(bases, tolerance);
  checkMemory('points and method.degree', bases.size(evenDegree(spec.degree)).bytes);
  return bases.engine(evenDegree(spec.degree));
}

/** Each level raises the degree by a fifth, and tightens the time steps so that their error shows too. */
export function fieldLadder(
  spec: Spec,
  { support, stages, tolerance }: FieldPlan<'spectral'>,
): FieldLadder<Spec> {
  refuseOptionsOfDegree(spec);
  // Shear thinning and overshoots can take the rates well beyond the plan's, so the exponent leaves room.
  const cautious = Math.max(SAFE_EXPONENT, Math.floor(support.likelyExponent(stages)) / 2);
  const { weightExponent = spec.degree === undefined ? cautious : SAFE_EXPONENT } = spec;
  const first = 0.85 * support.likelyDegree(stages, weightExponent, -Math.log10(tolerance));
  return deterministicLadder(spec, spec.degree === undefined, (level) => {
    const degree = spec.degree ?? Math.min(LIMITS.degree, Math.max(first + 4 * level, first * 1.2 ** level));
    const wanted = Math.max(
      tolerance / (spec.degree === undefined ? 4 ** (level + 1) : 50),
      FINEST_STEP_TOLERANCE,
    );
    const stepTolerance = spec.stepTolerance ?? Number(wanted.toPrecision(2));
    return { ...spec, degree: evenDegree(degree), weightExponent, stepTolerance };
  });
}
