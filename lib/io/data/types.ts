import type { Decimal } from './numbers.js';
import type { Settings } from './options.js';

export type Metadata = Record<string, string | number>;

export interface DataTable {
  /** Known quantities under our names and in SI; any other numbers under their header, as they are. */
  columns: Record<string, Float64Array>;
  /** Only for the columns whose unit is stated. */
  units: Record<string, string>;
  metadata: Metadata;
  /** The columns of text, if there are any. */
  labels?: Record<string, string[]>;
  /** The line or sheet row that each row came from, counted from 1. */
  lines: Uint32Array;
  /** The line of the header or, without one, of the first row. */
  headerLine: number;
}

export interface Row {
  line: number;
  /** Trimmed text, or a workbook's numbers. */
  cells: Cell[];
  isComment: boolean;
  /** The whole line, where its cells do not give it back. */
  text?: string;
  /** The file ends within this line. */
  isOpen?: boolean;
}

export type Cell = string | number;
export type Flow = 'shear' | 'uniaxial' | 'oscillatory';

/** What is known of some rows before they are read. */
export interface Format {
  /** A space stands for any run of blanks. A sheet has none. */
  delimiter?: string;
  /** The marks that cannot be separators of thousands here. */
  plainMarks: readonly Decimal[];
  /** The program that wrote the file, if its conventions apply. */
  program?: 'RepTate' | 'TRIOS';
  flow?: Flow;
}

/** What the tables of one file share. */
export interface Reading {
  settings: Settings;
  /** The entries of `columns` and `columnUnits` that have met a column. */
  used: { headers: Set<string>; units: Set<string> };
  totals: { tables: number; rows: number; cells: number };
  /** Lets other work run, and throws once the reading is cancelled. */
  checkpoint: () => Promise<void>;
}

/** A record whose keys may be any text from a file. */
export const emptyRecord = <Value>(): Record<string, Value> => Object.create(null) as Record<string, Value>;

/** `key`, or with a number after it if it is taken. */
export function freeKey(key: string, isTaken: (key: string) => boolean): string {
  let free = key;
  for (let count = 2; isTaken(free); count++) free = `${key} (${count})`;
  return free;
}
