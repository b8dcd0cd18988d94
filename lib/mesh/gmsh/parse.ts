// The outline of a file: its header, and a sequence of sections. See "MSH file format" in the gmsh manual.

import { describeValue } from '../../case/validate.js';
import { Contents, type SectionReaders } from './contents.js';
import { MeshFault } from './fault.js';
import { BinaryNumbers, type Numbers, TextNumbers } from './numbers.js';
import { Scanner } from './scanner.js';
import { VERSION_2 } from './version2.js';
import { VERSION_4 } from './version4.js';

interface Format {
  readers: SectionReaders;
  numbers: Numbers;
}

const VERSIONS = new Map([
  [2.2, VERSION_2],
  [4.1, VERSION_4],
]);
const HEADING = /^\$(?!End)\w{1,64}$/;

function unsupported(version: number): MeshFault {
  return new MeshFault(`expected MSH version 2.2 or 4.1, got ${version}. Save it with gmsh -format msh41`);
}

function notAMesh(firstWord: string): MeshFault {
  if (firstWord === '$NOD') return unsupported(1);
  const found = firstWord === '' ? 'none' : describeValue(firstWord);
  return new MeshFault(
    `expected a gmsh mesh, which opens with $MeshFormat, got ${found}. Make one from a .geo file with gmsh -2`,
  );
}

function readFormat(scanner: Scanner): Format {
  const text = new TextNumbers(scanner);
  const version = text.real();
  const readers = VERSIONS.get(version);
  if (!readers) throw unsupported(version);
  const fileType = text.integer();
  const dataSize = text.integer();
  if (fileType === 0) return { readers, numbers: text };
  if (fileType !== 1) throw scanner.unexpected('file type 0 or 1', fileType);

  // The data size is that of a double in version 2.2, and of a size_t in 4.1.
  const dataSizes = readers === VERSION_2 ? [8] : [4, 8];
  if (!dataSizes.includes(dataSize))
    throw scanner.unexpected(`data size ${dataSizes.join(' or ')}`, dataSize);
  scanner.restOfLine();
  return { readers, numbers: new BinaryNumbers(scanner, dataSize) };
}

/** This section is text in every version and encoding. */
function readNames({ scanner }: Numbers, contents: Contents): void {
  const text = new TextNumbers(scanner);
  const count = text.count('names');
  for (let i = 0; i < count; i++) {
    const dimension = text.integer();
    const group = Math.abs(text.integer());
    const name = scanner.restOfLine().replace(/^"(.*)"$/, '$1');
    if (dimension === 1 && name !== '') contents.addName(group, name);
  }
}

export function parse(bytes: Buffer): Contents {
  const scanner = new Scanner(bytes);
  const contents = new Contents();
  let format: Format | undefined;
  for (let heading = scanner.word(); heading !== ''; heading = scanner.word()) {
    if (!format && heading !== '$MeshFormat' && heading !== '$Comments') throw notAMesh(heading);
    if (!HEADING.test(heading)) throw scanner.unexpected('the heading of a section', heading);
    scanner.section = heading;
    const endMark = `$End${heading.slice(1)}`;
    const read = heading === '$PhysicalNames' ? readNames : format?.readers.get(heading);
    if (heading === '$MeshFormat') {
      format = readFormat(scanner);
      scanner.expectWord(endMark);
    } else if (format && read) {
      scanner.restOfLine();
      read(format.numbers, contents);
      scanner.expectWord(endMark);
    } else {
      scanner.skipPast(endMark);
    }
    scanner.section = `what follows ${endMark}`;
  }
  if (!format) throw notAMesh('');
  return contents;
}
