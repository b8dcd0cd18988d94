// The cells of one column, as they arrive.
import { describeValue } from '../../case/validate.js';
import { at } from '../../numeric.js';
import { DataFault } from './fault.js';
import { asThousands, type Decimal, isMissing, readNumber } from './numbers.js';
import type { ColumnPlan } from './plan.js';
import type { Cell } from './types.js';

/** So many cells of an unknown column are also kept as written, in case it turns out to be text. */
const REMEMBERED = 1000;

export class Column {
  /** The decimal marks that its numbers show beyond doubt. */
  readonly marks = new Set<Decimal>();
  isText = false;
  isEmpty = true;
  private values = new Float64Array(16);
  private length = 0;
  private readonly texts: string[] = [];
  private readonly doubts = new Map<Decimal, { cell: Cell; line: number; rows: number[] }>();

  constructor(
    readonly plan: ColumnPlan,
    private readonly decimal?: Decimal,
  ) {}

  get isQuantity(): boolean {
    return this.plan.name !== undefined && this.plan.name !== 'path';
  }

  add(cell: Cell, line: number): void {
    if (this.plan.isSkipped) return;
    const value = this.isText ? NaN : this.valueOf(cell, line);
    if (this.isText || this.plan.name === 'path' || (!this.plan.name && this.length < REMEMBERED)) {
      for (const earlier of this.values.subarray(this.texts.length, this.length)) {
        this.texts.push(Number.isNaN(earlier) ? '' : String(earlier));
      }
      this.texts.push(String(cell));
    }
    if (!this.isText && this.length === this.values.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    if (!this.isText) this.values[this.length] = value;
    this.length++;
  }

  private valueOf(cell: Cell, line: number): number {
    const number = readNumber(cell, this.decimal);
    if (!number && isMissing(cell)) return NaN;
    this.isEmpty = false;
    // Names of paths that are too long for a double would run together.
    if (!number || (this.plan.name === 'path' && Math.abs(number.value) > Number.MAX_SAFE_INTEGER)) {
      if (this.isQuantity) throw this.strayText(cell, line);
      this.isText = true;
      return NaN;
    }
    const { value, mark, isDoubtful } = number;
    if (mark && isDoubtful) {
      const doubt = this.doubts.get(mark) ?? { cell, line, rows: [] };
      if (doubt.rows.push(this.length) === 1) this.doubts.set(mark, doubt);
    } else if (mark) this.marks.add(mark);
    return value;
  }

  private strayText(cell: Cell, line: number): DataFault {
    const remedy = readNumber(cell)
      ? 'It does not have the mark that `decimal` gives'
      : 'Correct or empty the cell, or skip the column with `columns`';
    return new DataFault(
      `expected a number for ${String(this.plan.name)}, got ${describeValue(cell)}. ${remedy}`,
      line,
    );
  }

  /**
   * Decides what numbers such as 1,234 are: by the column's other numbers, or else by the table's.
   * @param plainMarks Those that are decimal unless the numbers show otherwise.
   */
  settleDoubts(tableMarks: ReadonlySet<Decimal>, plainMarks: readonly Decimal[]): void {
    const shown = this.marks.size > 0 ? this.marks : tableMarks;
    for (const [mark, { cell, line, rows }] of this.doubts) {
      const isPlain = shown.size === 0 && this.doubts.size === 1 && plainMarks.includes(mark);
      if (isPlain || (shown.size === 1 && shown.has(mark))) continue;
      if (shown.size !== 1) {
        const value = at(this.values, at(rows, 0));
        const question = `is ${describeValue(cell)} the number ${value} or ${asThousands(value)}?`;
        throw new DataFault(`${question} Give the decimal mark with \`decimal\`: '.' or ','`, line);
      }
      for (const row of rows) this.values[row] = asThousands(at(this.values, row));
    }
  }

  /** In SI, if the quantity is known. */
  numbers(): Float64Array {
    const { factor } = this.plan;
    const values = this.values.slice(0, this.length);
    if (factor !== 1) for (let i = 0; i < values.length; i++) values[i] = at(values, i) * factor;
    return values;
  }

  labels(): string[] {
    return this.texts;
  }
}
