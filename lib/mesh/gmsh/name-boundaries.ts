import { describeValue } from '../../case/validate.js';
import { InputError } from '../../errors.js';
import { at } from '../../numeric.js';
import type { Mesh } from '../mesh.js';
import { middleOfSide, pointOf } from '../sides.js';
import type { GmshMesh } from './assemble.js';
import { describePoint } from './fault.js';
import type { Curve, Group } from './groups.js';

const DEFAULT_KEY = 'default';
const MOST_GROUPS_LISTED = 20;

/** The key that has taken each side. */
type Claims = Map<number, string>;

function describeGroup({ name, number }: Group): string {
  return name === undefined ? String(number) : `${describeValue(name)} (${number})`;
}

function describeSide(file: GmshMesh, side: number): string {
  return `the side at ${describePoint(pointOf(file, middleOfSide(file.cells, side)))}`;
}

function listGroups({ groups, groupKind }: GmshMesh): string {
  if (groups.length === 0)
    return `It has no curves: add a Physical Curve in gmsh, or use the key ${DEFAULT_KEY}`;
  const listed = groups.slice(0, MOST_GROUPS_LISTED).map(describeGroup).join(', ');
  const unlisted = groups.length - MOST_GROUPS_LISTED;
  return `Its ${groupKind} curves are ${listed}${unlisted > 0 ? ` and ${unlisted} more` : ''}`;
}

/** The groups that each key stands for. A name hides a number that is spelt the same. */
function groupsByKey(groups: readonly Group[]): Map<string, Group[]> {
  const named = new Map<string, Group[]>();
  for (const group of groups) {
    if (group.name === undefined) continue;
    const namesakes = named.get(group.name) ?? [];
    named.set(group.name, namesakes);
    namesakes.push(group);
  }
  return new Map([...groups.map((group): [string, Group[]] => [String(group.number), [group]]), ...named]);
}

function checkOnBoundary(key: string, curves: ReadonlySet<Curve>, field: string): void {
  if (curves.size === 0) {
    const remedy =
      'Check its curves in gmsh, and do not set Mesh.SaveAll, which empties groups in version 2.2';
    throw new InputError(field, `${describeValue(key)} has no line elements in the mesh file. ${remedy}`);
  }
  for (const { misfit } of curves) {
    if (!misfit) continue;
    const place = misfit.isInterior ? 'in the interior of the mesh' : 'not a side of any cell';
    throw new InputError(
      field,
      `${describeValue(key)} is not on the boundary: its element ${misfit.tag} is ${place}. Name only outer curves`,
    );
  }
}

function claimSides(file: GmshMesh, key: string, groups: Group[], claims: Claims, field: string): void {
  const curves = new Set(groups.flatMap((group) => [...group.curves]));
  checkOnBoundary(key, curves, field);
  for (const side of [...curves].flatMap((curve) => curve.sides)) {
    const rival = claims.get(side) ?? key;
    if (rival !== key) {
      const both = `${describeValue(rival)} and ${describeValue(key)}`;
      throw new InputError(
        field,
        `${both} both claim ${describeSide(file, side)}. Give each side one condition`,
      );
    }
    claims.set(side, key);
  }
}

function describeUnclaimed(file: GmshMesh, unclaimed: Uint32Array, hasDefaultGroup: boolean): string {
  const sides = new Set(unclaimed);
  const curves = new Set(file.groups.flatMap((group) => [...group.curves]));
  const open = new Set([...curves].filter((curve) => curve.sides.some((side) => sides.has(side))));
  const group = file.groups.find((each) => [...each.curves].some((curve) => open.has(curve)));
  const fallback = hasDefaultGroup
    ? `; the key ${DEFAULT_KEY} means only the file's group of that name`
    : `, or add the key ${DEFAULT_KEY} for all remaining sides`;
  if (group)
    return `${file.groupKind} curve ${describeGroup(group)} has no condition. Give it one${fallback}`;
  const side = describeSide(file, at(unclaimed, 0));
  return `${side} is in no group, and has no condition. Put it in a Physical Curve${fallback}`;
}

/**
 * Divides the outer sides among `keys`: names or numbers of the file's groups, and `default` for the rest.
 * @param field Where the keys are in the case, for messages.
 */
export function nameBoundaries(file: GmshMesh, keys: readonly string[], field: string): Mesh {
  const groupsOf = groupsByKey(file.groups);
  const claims: Claims = new Map();
  for (const key of keys) {
    const groups = groupsOf.get(key);
    if (groups) claimSides(file, key, groups, claims, field);
    else if (key !== DEFAULT_KEY) {
      throw new InputError(
        field,
        `${describeValue(key)} matches nothing in the mesh file. ${listGroups(file)}`,
      );
    }
  }

  const unclaimed = file.outerSides.filter((side) => !claims.has(side));
  const hasDefaultGroup = groupsOf.has(DEFAULT_KEY);
  const takesRest = keys.includes(DEFAULT_KEY) && !hasDefaultGroup;
  if (takesRest && unclaimed.length === 0) {
    throw new InputError(
      field,
      `${DEFAULT_KEY} claims nothing, as the other keys cover the boundary. Remove it`,
    );
  }
  if (!takesRest && unclaimed.length > 0) {
    throw new InputError(field, describeUnclaimed(file, unclaimed, hasDefaultGroup));
  }

  const sidesOf = new Map(keys.map((key): [string, number[]] => [key, []]));
  for (const side of file.outerSides) sidesOf.get(claims.get(side) ?? DEFAULT_KEY)?.push(side);
  const boundaries = new Map([...sidesOf].map(([key, sides]) => [key, Uint32Array.from(sides)]));
  return { nodes: file.nodes, cells: file.cells, boundaries };
}
