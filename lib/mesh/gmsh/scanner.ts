import { describeValue } from '../../case/validate.js';
import { MeshFault } from './fault.js';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const ZERO = 0x30;
/** Far longer than any number, keyword or name that gmsh writes. */
const LONGEST_TEXT = 1024;
/** A double holds any whole number of this length. */
const EXACT_DIGITS = 15;

const isBlank = (byte: number): boolean => byte <= SPACE;
const endsLine = (byte: number): boolean => byte === LINE_FEED || byte === CARRIAGE_RETURN;

/** A position in a file that mixes text with binary data. It only moves forward. */
export class Scanner {
  /** The section being read, for messages. */
  section = 'the start of the file';
  private offset = 0;
  private hasMetBinary = false;

  constructor(private readonly bytes: Buffer) {}

  /** The next run of visible characters, which is empty at the end of the file. */
  word(): string {
    this.skipBlanks();
    return this.textUntil(isBlank, 'latin1');
  }

  /** The next word, if it is a plain run of digits. Most of a file is, and this makes no string of them. */
  digits(): number | undefined {
    this.skipBlanks();
    let value = 0;
    let end = this.offset;
    for (let byte = this.bytes[end] ?? SPACE; !isBlank(byte); byte = this.bytes[++end] ?? SPACE) {
      value = 10 * value + (byte - ZERO);
      if (byte < ZERO || byte > ZERO + 9 || end - this.offset >= EXACT_DIGITS) return undefined;
    }
    if (end === this.offset) return undefined;
    this.offset = end;
    return value;
  }

  /** Passes the line's end too, and nothing more, since binary data may follow. */
  restOfLine(): string {
    const text = this.textUntil(endsLine, 'utf8');
    if (this.bytes[this.offset] === CARRIAGE_RETURN) this.offset++;
    if (this.bytes[this.offset] === LINE_FEED) this.offset++;
    return text.trim();
  }

  expectWord(expected: string): void {
    const word = this.word();
    if (word !== expected) throw this.unexpected(expected, word);
  }

  skipPast(marker: string): void {
    const start = this.bytes.indexOf(marker, this.offset, 'latin1');
    if (start < 0) throw this.unexpected(describeValue(marker), '');
    this.offset = start + marker.length;
  }

  /** Passes `length` bytes of binary data, and returns the offset of the first. */
  take(length: number): number {
    this.hasMetBinary = true;
    if (this.offset + length > this.bytes.length) throw this.unexpected('a number', '');
    this.offset += length;
    return this.offset - length;
  }

  view(): DataView {
    return new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }

  /** @param given An empty word stands for the end of the file. */
  unexpected(expectation: string, given: string | number): MeshFault {
    const found = given === '' ? 'the end of the file' : describeValue(given);
    const cause = given === '' ? 'truncated' : 'corrupt';
    return new MeshFault(
      `expected ${expectation}, got ${found} (${this.place()}). The file is ${cause}: save it again from gmsh`,
    );
  }

  private skipBlanks(): void {
    while (isBlank(this.bytes[this.offset] ?? ZERO)) this.offset++;
  }

  private textUntil(isEnd: (byte: number) => boolean, encoding: BufferEncoding): string {
    const start = this.offset;
    const limit = start + LONGEST_TEXT;
    while (this.offset < limit && !isEnd(this.bytes[this.offset] ?? LINE_FEED)) this.offset++;
    return this.bytes.toString(encoding, start, this.offset);
  }

  private place(): string {
    if (this.hasMetBinary) return `byte ${this.offset}, in ${this.section}`;
    let line = 1;
    for (let i = 0; i < this.offset; i++) if (this.bytes[i] === LINE_FEED) line++;
    return `line ${line}, in ${this.section}`;
  }
}
