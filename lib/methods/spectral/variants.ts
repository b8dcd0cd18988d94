// The bases and the fixed steps that the papers use for FENE dumbbells, beside the default ones.
import { unexpected } from '../../case/validate.js';
import { gradientFrom } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Settings } from '../../native/addon.js';
import type { Spec } from './schema.js';

const USUAL_STEP = 0.01;

export function hasFixedSteps({ scheme = 'adaptive' }: Spec): boolean {
  return scheme !== 'adaptive';
}

/** What to change if a run at a fixed degree breaks down. */
export function remedyFor(spec: Spec): string {
  const ofDegree = 'method.degree or leave it out, or use method brownian';
  return hasFixedSteps(spec) ? `Change method.dt, or raise ${ofDegree}` : `Raise ${ofDegree}`;
}

export function checkVariant(spec: Spec, dim: number): void {
  const { basis = 'total-degree', scheme, degree = 0 } = spec;
  if (basis !== 'total-degree' && degree > LIMITS.paperBasisDegree)
    throw unexpected('method.degree', `at most ${LIMITS.paperBasisDegree} for basis ${basis}`, degree);
  if (!hasFixedSteps(spec) && spec.dt !== undefined)
    throw unexpected('method.dt', 'none unless method.scheme is bdf2 or rotation', spec.dt);
  if (hasFixedSteps(spec) && spec.stepTolerance !== undefined)
    throw unexpected(
      'method.stepTolerance',
      `none for scheme ${String(scheme)}, which takes method.dt`,
      spec.stepTolerance,
    );
  if (scheme !== 'rotation') return;
  if (dim === 1) throw unexpected('method.scheme', 'adaptive or bdf2, since model.dim is 1', scheme);
  if (spec.maxOrder !== undefined)
    throw unexpected('method.maxOrder', 'none for scheme rotation', spec.maxOrder);
}

/** The spec with whichever of `dt` and `stepTolerance` its scheme takes. */
export function withSteps(spec: Spec, stepTolerance: number): Spec {
  return hasFixedSteps(spec) ? { ...spec, dt: spec.dt ?? USUAL_STEP } : { ...spec, stepTolerance };
}

/** A set of gradients that spans all the traceless ones that a field may be given. */
export function spanningGradients({ planar }: Pick<Spec, 'planar'>, fieldDim: number): Float64Array {
  const dim = planar ? Math.min(fieldDim, 2) : fieldDim;
  const units = [];
  for (let row = 0; row < dim; row++) {
    for (let column = 0; column < dim; column++) {
      const trace = row === column && dim > 1 ? 1 / dim : 0;
      units.push(
        gradientFrom((i, j) => Number(i === row && j === column) - (i === j && i < dim ? trace : 0)),
      );
    }
  }
  return Float64Array.from(units.flat());
}

/** What replaces the model's own settings. */
export function variantSettings({ basis, scheme, dt = USUAL_STEP }: Spec): Settings {
  return {
    dt,
    ...(basis && { basis }),
    ...(scheme && { scheme }),
    ...(scheme === 'rotation' && { gradients: spanningGradients({ planar: true }, 2) }),
  };
}
