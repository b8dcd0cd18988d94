// The engine of a spectral field.
import { unexpected } from '../../case/validate.js';
import type { Stage } from '../../models/model.js';
import { checkMemory } from '../../native/kernel.js';
import { clamp } from '../../numeric.js';
import { refuseUnusedTolerance } from '../kernel-engine.js';
import type { Engine, FieldRequest } from '../method.js';
import { FieldBases } from './field-bases.js';
import { GrowingEngine } from './growing-engine.js';
import { FINEST_STEP_TOLERANCE, SAFE_EXPONENT, evenDegree, type Spec } from './schema.js';

/** That of the resolved flows, which fields serve. */
const DEFAULT_TOLERANCE = 1e-3;
const STRONG_SHEAR: Stage = { kappa: [0, 10, 0, 0, 0, 0, 0, 0, 0], omega: 0, duration: Infinity };

export function createEngine(spec: Spec, request: FieldRequest<'spectral'>): Engine<Spec> {
  if (spec.maxOrder !== undefined) {
    throw unexpected(
      'method.maxOrder',
      'none, since the points of a field share no direction',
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
