// The sections of MSH 4.1.

import type { Contents, SectionReaders } from './contents.js';
import { elementType } from './element-types.js';
import { MeshFault } from './fault.js';
import { type Numbers, repeat } from './numbers.js';

function readTagList(numbers: Numbers): number[] {
  // A tag's sign gives only an orientation.
  return repeat(numbers.count('tags'), () => Math.abs(numbers.integer()));
}

function readEntities(numbers: Numbers, contents: Contents): void {
  const counts = repeat(4, () => numbers.count('entities'));
  for (const [dimension, count] of counts.entries()) {
    for (let i = 0; i < count; i++) {
      const tag = numbers.integer();
      numbers.skipReals(dimension === 0 ? 3 : 6); // A position, or a bounding box.
      const groups = readTagList(numbers);
      if (dimension > 0) readTagList(numbers); // The entities that bound it.
      if (dimension === 1) contents.addCurve(tag, groups);
    }
  }
}

/** Calls `readBlock` for the block of each entity, and checks the section's total. */
function readBlocks(
  numbers: Numbers,
  things: string,
  readBlock: (header: { dimension: number; entity: number; kind: number; count: number }) => void,
): void {
  const blocks = numbers.count('blocks');
  const total = numbers.count(things);
  repeat(2, () => numbers.size()); // The least and greatest tag.
  let found = 0;
  for (let block = 0; block < blocks; block++) {
    const dimension = numbers.integer();
    if (dimension < 0 || dimension > 3)
      throw numbers.scanner.unexpected('a dimension from 0 to 3', dimension);
    const entity = numbers.integer();
    const kind = numbers.integer();
    const count = numbers.count(things);
    readBlock({ dimension, entity, kind, count });
    found += count;
  }
  if (found !== total) throw numbers.scanner.unexpected(`${total} ${things}`, found);
}

function readNodes(numbers: Numbers, contents: Contents): void {
  readBlocks(numbers, 'nodes', ({ dimension, kind, count }) => {
    const isParametric = kind !== 0;
    for (const tag of repeat(count, () => numbers.size())) {
      contents.readNode(tag, numbers);
      if (isParametric) numbers.skipReals(dimension);
    }
  });
}

function readElements(numbers: Numbers, contents: Contents): void {
  readBlocks(numbers, 'elements', ({ entity, kind, count }) => {
    const type = elementType(kind);
    for (let i = 0; i < count; i++) {
      const tag = numbers.size();
      const nodeTags = repeat(type.nodes, () => numbers.size());
      contents.addElement({ tag, type, entity, physical: 0, nodeTags });
    }
  });
}

/** Partitions renumber the curves, so skipping this section would give boundaries the wrong names. */
function refusePartitions(): never {
  throw new MeshFault('expected a whole mesh, got a partitioned one. Save it without gmsh -part');
}

export const VERSION_4: SectionReaders = new Map([
  ['$Entities', readEntities],
  ['$PartitionedEntities', refusePartitions],
  ['$Nodes', readNodes],
  ['$Elements', readElements],
]);
