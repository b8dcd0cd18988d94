// What a case asks of its molecules besides the flow: how they start, and what else to observe.
import { z } from 'zod';

import { familyOf, flag, integerIn, numberIn, oneOf, record, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { LIMITS } from '../limits.js';

const OBSERVABLES = [
  'springLength2',
  'springLength4',
  'gyrationRadius2',
  'bondAngleCos2',
  'birefringence',
  'longestRelaxationTime',
  'momentGenerating',
  'stepSize',
  'relativeEntropy',
  'elasticEnergy',
] as const;
export type Observable = (typeof OBSERVABLES)[number];

export const observe = z
  .array(oneOf(OBSERVABLES), { error: `a list of some of ${OBSERVABLES.join(', ')}` })
  .describe('Further quantities to report');

const directionError = { error: 'a vector of up to 3 numbers' };
const vector = z.array(numberIn(-1e9, 1e9), directionError).max(3, directionError);
const stretched = variant('stretched', {
  extension: numberIn(1e-6, 1).optional().describe('The end-to-end distance, as a share of the full length'),
  length: numberIn(1e-6, 1e9).optional().describe('The end-to-end distance itself'),
  direction: vector.optional(),
});

const nematic = variant('nematic', {
  director: vector.optional().describe('The axis of alignment. The default is x'),
  order: numberIn(0, 1).optional().describe('The default is that of the stable nematic equilibrium'),
});
const matrixError = { error: 'a square matrix, as a list of at most 3 rows' };
const matrix = z
  .array(z.array(numberIn(-1, 1), matrixError).max(3, matrixError), matrixError)
  .max(3, matrixError);
const valuesError = {
  error: `a list of 1 to ${LIMITS.densityValues} numbers that are not negative, or a square of them`,
};
const valueList = z
  .array(numberIn(0, 1e300), valuesError)
  .min(1, valuesError)
  .max(LIMITS.densityValues, valuesError);
const density = variant('density', {
  exponent: numberIn(0, 1e4).optional().describe('The density is (1 - Q²/b) to this power'),
  values: z
    .union([valueList, z.array(valueList).min(1).max(LIMITS.densityValues)], valuesError)
    .optional()
    .describe('Or it has these at the centres of equal cells: along x, along the radius, or in rows of y'),
  reach: numberIn(1e-6, 1e9).optional().describe('Where those cells end. The default is the full length'),
});
const ofSprings = [variant('equilibrium', {}), stretched, variant('collapsed', {}), density] as const;
const ofRods = [
  variant('isotropic', {}),
  nematic,
  variant('tensor', { orientation: matrix.describe('<uu>') }),
] as const;

const cells = integerIn(2, LIMITS.lineCells);
const grid = record({
  cells: cells.optional(),
  reach: numberIn(1e-6, 1e9).optional().describe('For a dumbbell: half the side of the grid'),
  project: flag.optional().describe('For a dumbbell in three dimensions: false gives a cube'),
});
export const distribution = z
  .union([z.boolean(), cells, grid], {
    error: `true, false, a number of cells from 2 to ${LIMITS.lineCells}, or {cells, reach, project}`,
  })
  .describe('Report the final density: true, the cells along a side or in half a turn, or a grid');

export const initial = familyOf([...ofSprings, ...ofRods].map((schema) => ({ schema }))).describe(
  'The state of the molecules at time 0',
);

export interface Setup {
  observe?: readonly Observable[] | undefined;
  initial?: z.output<typeof initial> | undefined;
  distribution?: z.output<typeof distribution> | undefined;
}

export function startsAtRest({ initial: start }: Setup): boolean {
  return start === undefined || start.type === 'equilibrium' || start.type === 'isotropic';
}

/** The default is x. */
export function unitVector(given: readonly number[] | undefined, dim: number, field: string): number[] {
  const direction = given ?? [1, 0, 0].slice(0, dim);
  const size = Math.hypot(...direction);
  if (direction.length !== dim || size < 1e-100)
    throw unexpected(field, `${dim} numbers, to match model.dim, that are not all 0`, direction);
  return direction.map((component) => component / size);
}

/** Shares of the full length. Nearer to it the first steps would be very stiff. */
const USUAL_EXTENSION = 0.9;
/** A Hookean spring has no full length. */
const USUAL_HOOKEAN_LENGTH = 10;

interface Links {
  dim: number;
  links: number;
  /** The most that one link can be stretched to. */
  fullLength: number;
  isRigid: boolean;
}

function stretchedLength(start: z.output<typeof stretched>, { links, fullLength, isRigid }: Links): number {
  const { extension, length } = start;
  if (extension !== undefined && length !== undefined)
    throw unexpected('initial.length', 'none, since initial.extension is given', length);
  if (!Number.isFinite(fullLength)) {
    if (extension === undefined) return length === undefined ? USUAL_HOOKEAN_LENGTH : length / links;
    const expectation = 'none, since Hookean springs have no full length';
    throw unexpected('initial.extension', expectation, extension, 'Give initial.length');
  }
  const share = length === undefined ? (extension ?? USUAL_EXTENSION) : length / (links * fullLength);
  const most = isRigid ? 1 : 0.9999;
  if (share <= most) return share * fullLength;
  if (length === undefined) throw unexpected('initial.extension', `at most ${most} for springs`, extension);
  throw unexpected('initial.length', `at most ${most * links * fullLength}, the full length`, length);
}

/** The mean connector at time 0, or nothing for equilibrium or a density. */
export function initialConnector({ initial: start }: Setup, molecule: Links): Float64Array {
  const { dim, isRigid } = molecule;
  if (
    start === undefined ||
    start.type === 'equilibrium' ||
    start.type === 'isotropic' ||
    start.type === 'density'
  )
    return new Float64Array(0);
  if (start.type === 'nematic' || start.type === 'tensor')
    throw unexpected('initial.type', 'equilibrium, stretched or collapsed for this model', start.type);
  if (start.type === 'collapsed') {
    if (isRigid)
      throw unexpected('initial.type', 'equilibrium or stretched, since rods cannot collapse', start.type);
    return new Float64Array(dim);
  }
  const direction = unitVector(start.direction, dim, 'initial.direction');
  const length = stretchedLength(start, molecule);
  return Float64Array.from(direction, (component) => length * component);
}
