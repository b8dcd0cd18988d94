// How rods and fibres are oriented at time 0.
import { unexpected } from '../case/validate.js';
import { COMPONENTS } from '../gradient.js';
import { addon } from '../native/addon.js';
import { at, sum } from '../numeric.js';
import { principalsOf } from '../principal.js';
import { unitVector, type Setup } from './setup.js';

/** On the sphere, the least order of a nematic state, and the U at which it appears. */
export const NEMATIC_FOLD = { order: 0.3236, U: 4.4876576 };
/** A tensor that is typed to six digits may miss its trace, and its symmetry, by this much. */
const TYPING = 1e-5;

/** The least U at which rods at rest can be nematic. */
export function leastNematicU(dim: number): number {
  return dim === 3 ? NEMATIC_FOLD.U : 4;
}

/** A nematic state is the Bingham density whose multiplier is dim U order / 2. The greater root is stable. */
function equilibriumOrder(U: number, dim: number): number {
  let low = dim === 3 ? NEMATIC_FOLD.order : 0;
  let high = 1;
  for (let order = (low + high) / 2; low < order && order < high; order = (low + high) / 2) {
    const across = (1 - order) / dim;
    const eigenvalues = Float64Array.from({ length: dim }, (_, i) => across + (i === dim - 1 ? order : 0));
    const multiplier = at(addon().evaluate({ formula: 'bingham', dim, eigenvalues }), 0);
    if (multiplier < (dim * U * order) / 2) low = order;
    else high = order;
  }
  return low;
}

function givenTensor(rows: readonly (readonly number[])[], dim: number): number[] {
  const refuse = (expectation: string): never => {
    throw unexpected('initial.orientation', expectation, rows);
  };
  if (rows.length !== dim || rows.some((row) => row.length !== dim))
    refuse(`a ${dim}×${dim} matrix, to match model.dim`);
  const entry = (i: number, j: number): number => rows[i]?.[j] ?? 0;
  if (COMPONENTS.some(({ row, column }) => Math.abs(entry(row, column) - entry(column, row)) > TYPING))
    refuse('a symmetric matrix');
  const trace = sum(rows.map((_, i) => entry(i, i)));
  if (Math.abs(trace - 1) > TYPING) refuse('a matrix with trace 1');
  const tensor = COMPONENTS.map(({ row, column }) => (entry(row, column) + entry(column, row)) / (2 * trace));
  const least = at(principalsOf(tensor, dim), dim - 1).value;
  if (least < -TYPING) refuse('a matrix with no negative eigenvalue');
  // Shrinking towards isotropy removes a negative eigenvalue that typing has left.
  const kept = 1 / (1 - dim * Math.min(least, 0));
  const deviation = tensor.map((value, i) => kept * (value - (i < dim ? 1 / dim : 0)));
  return deviation.map((value) => (Math.abs(value) < 1e-15 ? 0 : value));
}

/** The six components of <uu> - I / dim. */
export function startingDeviation({ initial }: Setup, dim: number, U: number): number[] {
  switch (initial?.type) {
    case 'equilibrium':
    case 'isotropic':
    case undefined:
      if (initial?.type === 'equilibrium' && U > leastNematicU(dim))
        throw unexpected(
          'initial.type',
          'isotropic or nematic, since rods of this U can be either',
          initial.type,
        );
      return COMPONENTS.map(() => 0);
    case 'tensor':
      return givenTensor(initial.orientation, dim);
    case 'nematic': {
      const director = unitVector(initial.director, dim, 'initial.director');
      if (initial.order === undefined && U <= leastNematicU(dim)) {
        const reason = `A nematic equilibrium needs model doi with U above ${leastNematicU(dim)}`;
        throw unexpected('initial.order', 'a number from 0 to 1', undefined, reason);
      }
      const order = initial.order ?? equilibriumOrder(U, dim);
      return COMPONENTS.map(
        ({ row, column }, i) =>
          order * ((director[row] ?? 0) * (director[column] ?? 0) - (i < dim ? 1 / dim : 0)),
      );
    }
    default:
      throw unexpected('initial.type', 'isotropic, nematic or tensor for rods and fibres', initial?.type);
  }
}
