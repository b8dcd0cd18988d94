// The sets of line elements that a case can name.

import type { Contents, Element } from './contents.js';
import type { NodeTable } from './node-table.js';
import type { Topology } from './topology.js';

/** Lines that are all in the same groups. */
export interface Curve {
  /** The outer sides on which they lie. */
  sides: number[];
  /** The first line that is on no outer side. */
  misfit?: { tag: number; isInterior: boolean };
}

export interface Group {
  number: number;
  name?: string;
  /** Groups share their curves, so that a curve in many groups is stored once. */
  curves: Set<Curve>;
}

export interface Grouping {
  /** Elementary curves serve where the file has no physical ones. */
  groupKind: 'physical' | 'elementary';
  /** In order of number. */
  groups: Group[];
}

/** Each curve, with one of its lines to tell its groups. */
function gatherCurves(lines: readonly Element[], table: NodeTable, topology: Topology): [Element, Curve][] {
  const curves = new Map<string, [Element, Curve]>();
  for (const line of lines) {
    const identity = `${line.entity} ${line.physical}`;
    const entry = curves.get(identity) ?? [line, { sides: [] }];
    curves.set(identity, entry);
    const [, curve] = entry;
    const middle = table.middleUnder(line);
    const side = middle === undefined ? undefined : topology.outerSideAt(middle);
    if (side === undefined) curve.misfit ??= { tag: line.tag, isInterior: middle !== undefined };
    else curve.sides.push(side);
  }
  return [...curves.values()];
}

export function gatherGroups(contents: Contents, table: NodeTable, topology: Topology): Grouping {
  const { lines, names, groupsOfCurve } = contents;
  const physicalGroups = ({ physical, entity }: Element): number[] =>
    physical === 0 ? (groupsOfCurve.get(entity) ?? []) : [physical];
  const isPhysical = names.size > 0 || lines.some((line) => physicalGroups(line).length > 0);

  const groups = new Map<number, Group>();
  for (const [number, name] of names) groups.set(number, { number, name, curves: new Set() });
  for (const [line, curve] of gatherCurves(lines, table, topology)) {
    for (const number of isPhysical ? physicalGroups(line) : [line.entity]) {
      const group = groups.get(number) ?? { number, curves: new Set() };
      groups.set(number, group);
      group.curves.add(curve);
    }
  }
  return {
    groupKind: isPhysical ? 'physical' : 'elementary',
    groups: [...groups.values()].sort((a, b) => a.number - b.number),
  };
}
