// The conditions that a case puts on the boundaries of its own mesh, and whether they can be met.
import { z } from 'zod';

import { familyOf, oneOf, pair, rate, variant } from '../../../case/fields.js';
import { describeValue, nameOf, unexpected } from '../../../case/validate.js';
import { InputError } from '../../../errors.js';
import type { Mesh, Point } from '../../../mesh/mesh.js';
import { stretchesOf } from '../../../mesh/outline.js';
import { chordOf, middlePointOf } from '../../../mesh/sides.js';
import { at } from '../../../numeric.js';
import { rotationAbout, type Condition } from '../domain.js';
import { sidesOf } from '../settings.js';

const detailed = familyOf([
  {
    schema: variant('wall', {
      velocity: pair.optional().describe('Of a wall that slides'),
      omega: rate.optional().describe('Of a wall that turns, anticlockwise'),
      centre: pair.optional().describe('Of the turning and of the torque. The default is the origin'),
    }),
  },
  { schema: variant('inflow', { speed: rate.default(1).describe('The mean speed into the mesh') }) },
  { schema: variant('outflow', {}) },
  { schema: variant('symmetry', {}) },
  {
    schema: variant('periodic', {
      with: z.union([z.string(), z.number()], { error: 'the name or number of a boundary' }),
    }),
  },
]);
const brief = oneOf(['wall', 'inflow', 'outflow', 'symmetry']);
const error = 'wall, inflow, outflow or symmetry, or an object whose type is one of those or periodic';

export const boundaries = z
  .record(z.string(), z.union([brief, detailed], { error }), {
    error: 'a condition for each boundary of the mesh',
  })
  .describe('By name or number. `default` stands for all that are not named');

type Entry = z.output<typeof detailed>;

function fieldOf(name: string): string {
  return nameOf(['flow', 'boundaries', name]);
}

function conditionOf(entry: Entry, name: string): Condition {
  if (entry.type === 'inflow') return { kind: 'inflow', speed: entry.speed };
  if (entry.type === 'periodic') return { kind: 'periodic', partner: String(entry.with) };
  if (entry.type !== 'wall') return { kind: entry.type };
  const { velocity, omega, centre = [0, 0] } = entry;
  if (velocity && omega !== undefined) throw unexpected(fieldOf(name), 'velocity or omega, not both', entry);
  if (omega !== undefined) return rotationAbout(centre, omega);
  return { kind: 'wall', centre, ...(velocity && { velocityAt: () => velocity }) };
}

/** The partner of a periodic boundary need not be listed. */
export function conditionsOf(given: z.output<typeof boundaries>): Map<string, Condition> {
  const conditions = new Map(
    Object.entries(given).map(([name, entry]) => [
      name,
      conditionOf(detailed.parse(typeof entry === 'string' ? { type: entry } : entry), name),
    ]),
  );
  for (const [name, condition] of conditions) {
    if (condition.kind !== 'periodic') continue;
    const other = conditions.get(condition.partner) ?? { kind: 'periodic', partner: name };
    if (condition.partner === name || other.kind !== 'periodic' || other.partner !== name) {
      throw unexpected(
        `${fieldOf(name)}.with`,
        'another boundary that has no other condition',
        condition.partner,
      );
    }
    conditions.set(condition.partner, other);
  }
  return conditions;
}

function cross(a: Point, b: Point): number {
  return a[0] * b[1] - a[1] * b[0];
}

function describePlace(place: Point): string {
  return `(${place.map((value) => Number(value.toPrecision(4))).join(', ')})`;
}

function requireStraight(mesh: Mesh, name: string): void {
  const sides = sidesOf(mesh, name);
  const direction = chordOf(mesh, at(sides, 0));
  const origin = middlePointOf(mesh, at(sides, 0));
  for (const side of sides) {
    const [chord, middle] = [chordOf(mesh, side), middlePointOf(mesh, side)];
    const offset: Point = [middle[0] - origin[0], middle[1] - origin[1]];
    const allowance = 1e-4 * Math.hypot(...direction) * Math.hypot(...chord, ...offset);
    const isInLine = Math.abs(cross(direction, chord)) + Math.abs(cross(direction, offset)) <= allowance;
    if (isInLine && direction[0] * chord[0] + direction[1] * chord[1] > 0) continue;
    throw new InputError(
      fieldOf(name),
      `expected an inflow to be one straight line, but it turns near ${describePlace(middle)}`,
    );
  }
}

function requireSliding(mesh: Mesh, name: string, velocityAt: (place: Point) => Point): void {
  for (const side of sidesOf(mesh, name)) {
    const [chord, middle] = [chordOf(mesh, side), middlePointOf(mesh, side)];
    const velocity = velocityAt(middle);
    if (Math.abs(cross(chord, velocity)) <= 1e-3 * Math.hypot(...chord) * Math.hypot(...velocity)) continue;
    throw new InputError(
      fieldOf(name),
      `expected a wall to move along itself, but near ${describePlace(middle)} it moves across. Check its velocity or its centre`,
    );
  }
}

/** Each inflow is the end of a channel of its own. */
function requireSeparateInflows(mesh: Mesh, conditions: ReadonlyMap<string, Condition>): void {
  const inflows = [...conditions].filter(([, { kind }]) => kind === 'inflow').map(([name]) => name);
  const sidesOfAll = (names: string[]): number[] => names.flatMap((name) => [...sidesOf(mesh, name)]);
  inflows.forEach((name, i) => {
    if (stretchesOf(mesh, sidesOfAll([name])) > 1) {
      throw new InputError(
        fieldOf(name),
        'expected an inflow to be one opening, got several. Name each of them',
      );
    }
    if (i > 0 && stretchesOf(mesh, sidesOfAll(inflows.slice(0, i + 1))) <= i) {
      throw new InputError(fieldOf(name), 'expected a wall between two inflows, but it touches another');
    }
  });
}

/** An outflow has one pressure, so a force along it would drive a flow in at one end and out at the other. */
function requireForceAcross(mesh: Mesh, name: string, force: Point): void {
  for (const side of sidesOf(mesh, name)) {
    const [x, y] = chordOf(mesh, side);
    if (Math.abs(x * force[0] + y * force[1]) <= 1e-4 * Math.hypot(x, y) * Math.hypot(...force)) continue;
    const remedy = 'Leave out a weight that the pressure bears';
    throw unexpected(
      'flow.force',
      `a force at right angles to the outflow ${describeValue(name)}`,
      force,
      remedy,
    );
  }
}

export function checkConditions(mesh: Mesh, conditions: ReadonlyMap<string, Condition>, force?: Point): void {
  requireSeparateInflows(mesh, conditions);
  const has = (kind: Condition['kind']): boolean =>
    [...conditions.values()].some((other) => other.kind === kind);
  for (const [name, condition] of conditions) {
    if (condition.kind === 'wall' && condition.velocityAt) requireSliding(mesh, name, condition.velocityAt);
    if (condition.kind === 'outflow' && force) requireForceAcross(mesh, name, force);
    if (condition.kind !== 'inflow') continue;
    requireStraight(mesh, name);
    if (condition.speed < 0)
      throw unexpected(`${fieldOf(name)}.speed`, 'a speed of at least 0', condition.speed);
    if (!has('outflow'))
      throw new InputError(
        'flow.boundaries',
        `expected an outflow for what enters through ${describeValue(name)}, got none`,
      );
  }
  if (!has('wall') && !has('inflow')) {
    throw new InputError(
      'flow.boundaries',
      'expected a wall or an inflow, without which nothing holds the fluid back, got neither',
    );
  }
}
