// A stream of rows that can be looked into.
import { DataFault } from './fault.js';
import { DATA_LIMITS } from './limits.js';
import { isMissing } from './numbers.js';
import type { Cell, Row } from './types.js';

const COMMENT = /^(?:#+|\/\/|%(?= +[^\s,;]))[ ]*/;

/** The text after the mark of a comment, if there is one. */
export function uncommented(text: string): string | undefined {
  return COMMENT.test(text) && !isMissing(text) ? text.replace(COMMENT, '') : undefined;
}

/** Takes over `cells`. */
export function rowOf(cells: Cell[], line: number): Row {
  if (cells.length > DATA_LIMITS.columns && cells.slice(DATA_LIMITS.columns).some((cell) => cell !== '')) {
    throw new DataFault(`expected at most ${DATA_LIMITS.columns} columns, got ${cells.length}`, line);
  }
  const comment = typeof cells[0] === 'string' ? uncommented(cells[0]) : undefined;
  if (comment !== undefined) cells[0] = comment;
  return { line, cells, isComment: comment !== undefined };
}

export const filledCells = ({ cells }: Row): Cell[] => cells.filter((cell) => cell !== '');

/** The number of cells up to the last that is not empty. */
export const widthOf = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== '') + 1;

export const isBlank = ({ cells }: Row): boolean => cells.every(isMissing);

/** Rows in order. A source may give `undefined` to say that it has worked for a while and found none. */
export type Rows = Iterable<Row | undefined>;

export class RowCursor {
  private readonly source: Iterator<Row | undefined>;
  private readonly ahead: Row[] = [];
  private taken = 0;

  constructor(
    rows: Rows,
    private readonly checkpoint: () => Promise<void>,
  ) {
    this.source = rows[Symbol.iterator]();
  }

  /** The row so far ahead, if it has been fetched. */
  peek(offset = 0): Row | undefined {
    return this.ahead[this.taken + offset];
  }

  skip(count = 1): void {
    this.taken += count;
  }

  /** As `peek`, but gives nothing only at the end. */
  async fetch(offset = 0): Promise<Row | undefined> {
    while (!this.peek(offset)) {
      await this.checkpoint();
      this.ahead.splice(0, this.taken);
      this.taken = 0;
      let next = this.source.next();
      for (; !next.done && next.value; next = this.source.next()) this.ahead.push(next.value);
      if (next.done) break;
    }
    return this.peek(offset);
  }
}
