// The sections of MSH 2.2.

import type { Contents, SectionReaders } from './contents.js';
import { elementType, type ElementType } from './element-types.js';
import { BinaryNumbers, type Numbers, repeat, TextNumbers } from './numbers.js';

/** A section opens with its count as a line of text, even in a binary file. */
function readCount({ scanner }: Numbers, things: string): number {
  const count = new TextNumbers(scanner).count(things);
  scanner.restOfLine();
  return count;
}

function readNodes(numbers: Numbers, contents: Contents): void {
  const count = readCount(numbers, 'nodes');
  for (let i = 0; i < count; i++) contents.readNode(numbers.integer(), numbers);
}

function readParametricNodes(numbers: Numbers, contents: Contents): void {
  const count = readCount(numbers, 'nodes');
  for (let i = 0; i < count; i++) {
    contents.readNode(numbers.integer(), numbers);
    const dimension = numbers.integer();
    numbers.integer(); // The node's entity.
    numbers.skipReals(dimension < 3 ? dimension : 0);
  }
}

function readElement(
  numbers: Numbers,
  contents: Contents,
  tag: number,
  type: ElementType,
  labels: number,
): void {
  const [physical = 0, entity = 0] = repeat(labels, () => numbers.integer());
  const nodeTags = repeat(type.nodes, () => numbers.integer());
  contents.addElement({ tag, type, entity, physical: Math.abs(physical), nodeTags });
}

function readTextElements(numbers: Numbers, contents: Contents, count: number): void {
  for (let i = 0; i < count; i++) {
    const tag = numbers.integer();
    const type = elementType(numbers.integer());
    const labels = numbers.count('element labels', numbers.integer());
    readElement(numbers, contents, tag, type, labels);
  }
}

/** Binary elements come in runs that share a type and a count of labels. */
function readBinaryElements(numbers: Numbers, contents: Contents, count: number): void {
  let remaining = count;
  while (remaining > 0) {
    const type = elementType(numbers.integer());
    const run = numbers.integer();
    if (run < 0 || run > remaining)
      throw numbers.scanner.unexpected(`at most ${remaining} more elements`, run);
    const labels = numbers.count('element labels', numbers.integer());
    for (let i = 0; i < run; i++) readElement(numbers, contents, numbers.integer(), type, labels);
    remaining -= run;
  }
}

function readElements(numbers: Numbers, contents: Contents): void {
  const read = numbers instanceof BinaryNumbers ? readBinaryElements : readTextElements;
  read(numbers, contents, readCount(numbers, 'elements'));
}

export const VERSION_2: SectionReaders = new Map([
  ['$Nodes', readNodes],
  ['$ParametricNodes', readParametricNodes],
  ['$Elements', readElements],
]);
