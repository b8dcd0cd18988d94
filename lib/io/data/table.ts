// One table, built a row at a time.
import { checkBlanks, checkCommas, checkLastRow, checkRowNumbers } from './alignment.js';
import { Column } from './column.js';
import { DataFault } from './fault.js';
import type { Head } from './head.js';
import { DATA_LIMITS } from './limits.js';
import { metadataOf, textOf } from './metadata.js';
import { NAMES, spellingOf } from './names.js';
import { isNumber, isText, readNumber } from './numbers.js';
import { sortRows } from './order.js';
import { planColumns } from './plan.js';
import { widthOf } from './rows.js';
import {
  type DataTable,
  emptyRecord,
  type Flow,
  type Format,
  freeKey,
  type Reading,
  type Row,
} from './types.js';

/** The rows by which the last is judged. */
const RECENT = 32;

export class TableBuilder {
  private readonly columns: Column[];
  private readonly flow?: Flow;
  /** The cells that a row needs for each to be under its name. */
  private readonly width: number;
  private readonly lines: number[] = [];
  private readonly notes: string[] = [];
  private recent: Row[] = [];
  private widest = 0;

  constructor(
    readonly head: Head,
    private readonly format: Format,
    private readonly reading: Reading,
  ) {
    const { columns, decimal } = reading.settings;
    const stated = metadataOf(head.preamble, format, decimal)['flow'] as Flow | undefined;
    const { plans, flow } = planColumns(head, { ...format, flow: format.flow ?? stated }, reading);
    this.flow = flow;
    this.columns = plans.map((plan) => new Column(plan, decimal));
    const listed = Array.isArray(columns) ? columns.length : 0;
    // Blanks may also lie within a header, so its cells do not count against a list or RepTate's order.
    const isTrusted = format.delimiter !== ' ' || (listed === 0 && format.program !== 'RepTate');
    const headed = isTrusted ? (head.header?.cells.length ?? 0) : 0;
    this.width = Math.max(listed, headed, plans.findLastIndex(({ name }) => name) + 1);
    this.count('tables', 1, head.first);
  }

  get hasQuantities(): boolean {
    return this.columns.some((column) => column.isQuantity);
  }

  /** Whether a row has numbers, and no text where a quantity belongs. */
  fits({ cells, isComment }: Row): boolean {
    return (
      !isComment &&
      !this.columns.some((column, i) => column.isQuantity && isText(cells[i])) &&
      cells.some(isNumber)
    );
  }

  /** Whether a head only repeats this table's, as at the top of a page, above rows that carry on from its last. */
  isContinuedBy({ header, units, preamble, first }: Head): boolean {
    const isSame = (a?: Row, b?: Row): boolean => a?.cells.join('\n') === b?.cells.join('\n');
    if (preamble.length > 0 || !isSame(header, this.head.header)) return false;
    if (units && !isSame(units, this.head.units)) return false;
    const index = this.columns.findIndex(({ plan }) => plan.name === 'time' || plan.name === 'omega');
    const [start = NaN, end = NaN, next = NaN] = [this.head.first, this.recent.at(-1), first].map(
      (row) => readNumber(row?.cells[index] ?? '')?.value,
    );
    return this.columns.some(({ plan }) => plan.name === 'path') || (end < start ? next < end : next > end);
  }

  add(row: Row): void {
    const { cells, line } = row;
    const { columns, format } = this;
    if (format.delimiter === ',' && cells.length > this.width) {
      checkCommas(
        row,
        this.width,
        columns.some(({ marks }) => marks.has('.')),
      );
    }
    if (format.delimiter === ' ' && !row.isOpen) checkBlanks(row, this.width);
    this.widest = Math.max(this.widest, cells.length);
    while (cells.length > columns.length && widthOf(row) > columns.length) this.addSpareColumn(row);
    this.count('rows', 1, row);
    this.count('cells', columns.length, row);
    columns.forEach((column, i) => {
      column.add(cells[i] ?? '', line);
    });
    this.lines.push(line);
    if (this.recent.push(row) === 2 * RECENT) this.recent = this.recent.slice(RECENT);
    if (this.lines.length === RECENT) this.checkStart();
  }

  note(row: Row): void {
    if (this.notes.length < DATA_LIMITS.textRows) this.notes.push(textOf(row, this.format));
  }

  private checkStart(): void {
    if (this.format.delimiter && !this.format.program && !Array.isArray(this.reading.settings.columns)) {
      checkRowNumbers(this.head, this.recent);
    }
  }

  private addSpareColumn(row: Row): void {
    this.count('cells', this.lines.length, row);
    const column = new Column({ header: '', factor: 1, isSkipped: false }, this.reading.settings.decimal);
    for (const line of this.lines) column.add('', line);
    this.columns.push(column);
  }

  private count(what: keyof Reading['totals'], more: number, { line }: Row): void {
    if ((this.reading.totals[what] += more) <= DATA_LIMITS[what]) return;
    throw new DataFault(`expected at most ${DATA_LIMITS[what]} ${what}, got more. Split the file`, line);
  }

  private checkWhole(): void {
    const { columns } = this.reading.settings;
    const widest = Math.max(this.widest, this.head.header?.cells.length ?? 0);
    if (Array.isArray(columns) && columns.length > widest) {
      const problem = `\`columns\` lists ${columns.length} columns, but the table has ${widest}`;
      throw new DataFault(problem, this.head.first.line);
    }
    if (this.lines.length < RECENT) this.checkStart();
    const last = this.recent.at(-1);
    if (!last || !this.format.delimiter) return;
    const needed =
      this.columns.findLastIndex((column) => column.isQuantity || !(column.isText || column.isEmpty)) + 1;
    checkLastRow(last, this.recent.slice(0, -1), needed);
  }

  /** Our name for a column, unless it is an `id` that differs in every row, and so counts rows, not paths. */
  private nameOf(column: Column): string | undefined {
    const { name, header } = column.plan;
    if (name !== 'path' || spellingOf(header) !== 'id' || this.lines.length < 2) return name;
    return new Set(column.labels()).size < this.lines.length ? name : undefined;
  }

  async finish(): Promise<DataTable> {
    this.checkWhole();
    const { head, format, reading } = this;
    const numeric = this.columns.filter((column) => !column.isText);
    const marks = new Set(numeric.flatMap((column) => [...column.marks]));
    for (const column of numeric) column.settleDoubts(marks, format.plainMarks);

    const decimal = reading.settings.decimal ?? (marks.size === 1 ? [...marks][0] : undefined);
    const metadata = metadataOf(head.preamble, format, decimal);
    if (this.flow) metadata['flow'] = this.flow;
    if (this.notes.length > 0) metadata['notes'] = this.notes.join('\n');
    const table: DataTable = {
      columns: emptyRecord(),
      units: emptyRecord(),
      metadata,
      lines: Uint32Array.from(this.lines),
      headerLine: (head.header ?? head.first).line,
    };
    const taken = new Set<string>(NAMES);
    for (const [index, column] of this.columns.entries()) {
      const { header, unit, isSkipped } = column.plan;
      const name = this.nameOf(column);
      if (isSkipped || (column.isEmpty && (!name || name === 'path'))) continue;
      const key = name ?? freeKey(header || `column ${index + 1}`, (text) => taken.has(text));
      taken.add(key);
      if (column.isText) (table.labels ??= emptyRecord())[key] = column.labels();
      else table.columns[key] = column.numbers();
      if (unit !== undefined && !column.isText) table.units[key] = unit;
      await reading.checkpoint();
    }
    await sortRows(table, reading.checkpoint);
    return table;
  }
}
