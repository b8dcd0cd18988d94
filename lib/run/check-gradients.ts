import { types } from 'node:util';

import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import { GRADIENT_SIZE, TRACE_ALLOWANCE } from '../gradient.js';
import { LIMITS } from '../limits.js';

const AXES = 'xyz';

function refuseEntry(kappa: Float64Array, index: number, expectation: string): never {
  const entry = index % GRADIENT_SIZE;
  const place = `${AXES.charAt(Math.floor(entry / 3))}${AXES.charAt(entry % 3)}`;
  throw unexpected(
    `kappa[${index}]`,
    `${expectation} in ${place} of point ${Math.floor(index / GRADIENT_SIZE)}`,
    kappa[index],
  );
}

/** Whether the gradient at `first` is beyond doubt. It spares nearly every point the loop that names a fault. */
function isPlainlyFit(kappa: Float64Array, first: number, flowDim: number): boolean {
  const [xx, yy, zz] = [kappa[first] ?? NaN, kappa[first + 4] ?? NaN, kappa[first + 8] ?? NaN];
  const shears = Math.abs(kappa[first + 1] ?? NaN) + Math.abs(kappa[first + 3] ?? NaN);
  const ofColumnZ = Math.abs(kappa[first + 2] ?? NaN) + Math.abs(kappa[first + 5] ?? NaN);
  const ofZ =
    ofColumnZ + Math.abs(kappa[first + 6] ?? NaN) + Math.abs(kappa[first + 7] ?? NaN) + Math.abs(zz);
  const total = Math.abs(xx) + Math.abs(yy) + shears + ofZ;
  const isTraceless = Math.abs(xx + yy + zz) <= (TRACE_ALLOWANCE / GRADIENT_SIZE) * total;
  return isTraceless && total <= LIMITS.rate && (flowDim === 3 || (flowDim === 2 && ofZ === 0));
}

/** Refuses gradients that a field cannot take, and names the first point at fault. */
export function checkGradients(kappa: Float64Array, points: number, dim: number, isPlanar: boolean): void {
  if (!types.isFloat64Array(kappa)) throw unexpected('kappa', 'a Float64Array', kappa);
  if (kappa.length !== points * GRADIENT_SIZE) {
    throw unexpected(
      'kappa',
      `a length of ${points * GRADIENT_SIZE}, which is 9 for each point`,
      kappa.length,
    );
  }
  const flowDim = isPlanar ? Math.min(dim, 2) : dim;
  const limits = Float64Array.from({ length: GRADIENT_SIZE }, (_, entry) =>
    entry < 3 * flowDim && entry % 3 < flowDim ? LIMITS.rate : 0,
  );
  const whyZero = flowDim < dim ? 'method.planar' : `model.dim ${dim}`;

  for (let first = 0; first < kappa.length; first += GRADIENT_SIZE) {
    if (isPlainlyFit(kappa, first, flowDim)) continue;
    let largest = 0;
    for (let entry = 0; entry < GRADIENT_SIZE; entry++) {
      const size = Math.abs(kappa[first + entry] ?? NaN);
      const limit = limits[entry] ?? 0;
      if (!(size <= limit)) {
        refuseEntry(
          kappa,
          first + entry,
          limit === 0 ? `0, because of ${whyZero},` : `a number within ±${limit}`,
        );
      }
      if (size > largest) largest = size;
    }
    const trace = (kappa[first] ?? NaN) + (kappa[first + 4] ?? NaN) + (kappa[first + 8] ?? NaN);
    // The absolute part is for points at which a computed flow leaves nothing but rounding.
    if (dim > 1 && Math.abs(trace) > TRACE_ALLOWANCE * largest + 1e-13) {
      throw new InputError(
        'kappa',
        `expected a traceless gradient at point ${first / GRADIENT_SIZE}, got trace ${trace}`,
      );
    }
  }
}
