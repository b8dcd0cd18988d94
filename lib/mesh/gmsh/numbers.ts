// The numbers in a section, whether they are written as text or in binary.

import { MeshFault } from './fault.js';
import { GMSH_LIMITS } from './limits.js';
import type { Scanner } from './scanner.js';

const INTEGER = /^[+-]?\d+$/;
const REAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const NOT_FINITE = /^[+-]?(nan|inf)/i;

export abstract class Numbers {
  constructor(readonly scanner: Scanner) {}

  /** The format's `int`. */
  abstract integer(): number;
  /** The format's `size_t`. */
  abstract size(): number;
  /** The format's `double`, which need not be finite. */
  abstract real(): number;

  /** How many `things` follow. Nothing is allocated from it, so a false count runs into the end of the data. */
  count(things: string, count = this.size()): number {
    if (count < 0) throw this.scanner.unexpected(`a count of ${things}`, count);
    checkRecordCount(count, things);
    return count;
  }

  skipReals(count: number): void {
    for (let i = 0; i < count; i++) this.real();
  }
}

export function checkRecordCount(count: number, things: string): void {
  if (count <= GMSH_LIMITS.records) return;
  throw new MeshFault(
    `expected at most ${GMSH_LIMITS.records} ${things}, got ${count}. Use a coarser mesh, or save it again if it is corrupt`,
  );
}

export function repeat<T>(count: number, read: () => T): T[] {
  const items = [];
  for (let i = 0; i < count; i++) items.push(read());
  return items;
}

export class TextNumbers extends Numbers {
  integer(): number {
    const plain = this.scanner.digits();
    if (plain !== undefined) return plain;
    const word = this.scanner.word();
    const value = INTEGER.test(word) ? Number(word) : NaN;
    if (!Number.isSafeInteger(value)) throw this.scanner.unexpected('a whole number', word);
    return value;
  }

  size(): number {
    return this.integer();
  }

  real(): number {
    const word = this.scanner.word();
    if (REAL.test(word)) return Number(word);
    if (NOT_FINITE.test(word)) return NaN;
    throw this.scanner.unexpected('a number', word);
  }
}

export class BinaryNumbers extends Numbers {
  private readonly view: DataView;
  private readonly isLittleEndian: boolean;

  /** Reads the integer 1 by which a file shows its byte order. */
  constructor(
    scanner: Scanner,
    private readonly sizeBytes: number,
  ) {
    super(scanner);
    this.view = scanner.view();
    const offset = scanner.take(4);
    this.isLittleEndian = this.view.getInt32(offset, true) === 1;
    const mark = this.view.getInt32(offset, this.isLittleEndian);
    if (mark !== 1) throw scanner.unexpected('the binary 1 that shows the byte order', mark);
  }

  integer(): number {
    return this.view.getInt32(this.scanner.take(4), this.isLittleEndian);
  }

  size(): number {
    const offset = this.scanner.take(this.sizeBytes);
    if (this.sizeBytes === 4) return this.view.getUint32(offset, this.isLittleEndian);
    const value = Number(this.view.getBigUint64(offset, this.isLittleEndian));
    if (!Number.isSafeInteger(value)) throw this.scanner.unexpected('a count or tag below 2^53', value);
    return value;
  }

  real(): number {
    return this.view.getFloat64(this.scanner.take(8), this.isLittleEndian);
  }
}
