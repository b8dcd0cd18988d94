// Text as rows of cells.
import { createRequire } from 'node:module';

import type * as CsvParse from 'csv-parse/sync';

import { at } from '../../numeric.js';
import { DataFault } from './fault.js';
import { DATA_LIMITS } from './limits.js';
import { readHeading } from './names.js';
import { isNumber } from './numbers.js';
import { isBlank, rowOf, type Rows, uncommented } from './rows.js';
import type { Row } from './types.js';

const BLOCK_CHARACTERS = 2 ** 16;
const SNIFFED_CHARACTERS = 2 ** 18;
const SNIFFED_LINES = 200;
/** Rarest first: a comma or a space may also lie within a cell. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
/** Excel's way to name the delimiter. */
const DECLARATION = /^"?sep=(.)"?[\t,;]*\n/i;

/** How many numbers a line would hold, and in how many cells. */
function tally(line: string, delimiter: string): { numbers: number; cells: number } {
  const unquoted = line.replace(/"([^"]*)"/g, (_, cell: string) => (isNumber(cell.trim()) ? '0' : 'text'));
  const cells = delimiter === ' ' ? unquoted.trim().split(/\s+/) : unquoted.split(delimiter);
  // Two numbers with a space between them are not one with its thousands set apart.
  const isOne = (cell: string): boolean => isNumber(cell) && (delimiter === ';' || !/[ \t]/.test(cell));
  return { numbers: cells.filter((cell) => isOne(cell.trim())).length, cells: cells.length };
}

/** The delimiter under which the lines from `start` on hold numbers. */
export function delimiterOf(text: string, start = 0): string {
  const declared = DECLARATION.exec(text)?.[1];
  if (declared) return declared;
  const lines = text
    .slice(start, start + SNIFFED_CHARACTERS)
    .split('\n')
    .filter((line) => /\d/.test(line) && uncommented(line) === undefined)
    .slice(-SNIFFED_LINES);
  const tallies = DELIMITERS.map((delimiter) => lines.map((line) => tally(line, delimiter)));
  const scores = tallies.map(
    (counts) => counts.filter(({ numbers, cells }) => numbers > 0 && cells > 1).length,
  );
  const best = Math.max(...scores);
  if (best === 0) return ',';
  const choice = scores.findIndex((score) => score > best / 2);
  // Where blanks alone part a line into numbers, its commas are decimal and its tabs are padding.
  const isWhole = ({ numbers, cells }: ReturnType<typeof tally>): boolean => numbers === cells && cells > 1;
  const byBlanks = at(tallies, DELIMITERS.indexOf(' '));
  const better = at(tallies, choice).filter(
    ({ numbers }, i) =>
      isWhole(at(byBlanks, i)) && (at(byBlanks, i).numbers > numbers || DELIMITERS[choice] === ','),
  );
  const isGrouped = lines.some((line) => /\t.*\d \d{3}\b|\d \d{3}\b.*\t/.test(line.trim()));
  return better.length > at(scores, choice) / 2 && !isGrouped ? ' ' : at(DELIMITERS, choice);
}

/** The words of a header, with those of one name, and a unit in brackets, put together again. */
function joinWords(words: string[]): string[] {
  const cells: string[] = [];
  for (let i = 0; i < words.length;) {
    const isName = (count: number): boolean => {
      const { meaning, unit } = readHeading(words.slice(i, i + count).join(' '));
      return i + count <= words.length && meaning !== undefined && unit === undefined;
    };
    let end = i + ([4, 3, 2].find(isName) ?? 1);
    if (/^[[(]/.test(words[end] ?? '') && !/^[[(]/.test(at(words, i))) end++;
    else if (words[end] === '/') end += 2;
    cells.push(words.slice(i, end).join(' '));
    i = end;
  }
  return cells;
}

function splitAtBlanks(text: string): string[] {
  const words = text.split(/[ \t]+/);
  if (!text.includes('"') && words.some(isNumber)) return words;
  if (text.includes('\t')) return text.split(/\t+/).map((cell) => cell.trim().replace(/^"(.*)"$/, '$1'));
  const phrases = text.match(/"[^"]*"|\[[^[\]]*\]|\([^()]*\)|\S+/g) ?? [];
  if (text.startsWith('"') || phrases.length > DATA_LIMITS.columns) {
    return phrases.map((phrase) => phrase.replace(/^"(.*)"$/, '$1'));
  }
  return joinWords(phrases);
}

function spacedRow(whole: string, line: number): Row {
  const comment = uncommented(whole.trim());
  const text = (comment ?? whole).trim();
  const row = rowOf(splitAtBlanks(text), line);
  row.isComment = comment !== undefined;
  row.text = text;
  return row;
}

/** The records of a block that has quotes, or nothing if it ends within one. */
function quotedRecords(block: string, delimiter: string): string[][] | undefined {
  const { parse, CsvError } = createRequire(import.meta.url)('csv-parse/sync') as typeof CsvParse;
  try {
    const options = {
      delimiter,
      record_delimiter: '\n',
      relax_quotes: true,
      relax_column_count: true,
      ltrim: true,
    };
    return parse(`${block}\n`, options);
  } catch (error) {
    if (error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED') return undefined;
    throw error;
  }
}

const lineEnds = (text: string): number => (text.includes('\n') ? text.split('\n').length - 1 : 0);

/** The rows of whole lines, of which the first is `line`. */
function rowsIn(block: string, line: number, delimiter: string): Row[] | undefined {
  if (delimiter === ' ') return block.split('\n').map((text, i) => spacedRow(text, line + i));
  if (!block.includes('"')) {
    const cellsOf = (text: string): string[] => text.split(delimiter).map((cell) => cell.trim());
    return block.split('\n').map((text, i) => rowOf(cellsOf(text), line + i));
  }
  let next = line;
  return quotedRecords(block, delimiter)?.map((record) => {
    // A cell keeps its quotes if blanks follow them.
    const row = rowOf(
      record.map((cell) => (cell.startsWith('"') ? cell.replace(/^"(.*)"\s+$/s, '$1') : cell).trim()),
      next,
    );
    next += record.reduce((lines, cell) => lines + lineEnds(cell), 1);
    return row;
  });
}

function unclosedQuote(block: string, line: number, delimiter: string): DataFault {
  const lines = block.split('\n');
  const open = lines.findIndex((text) => text.includes('"') && !quotedRecords(text, delimiter));
  return new DataFault('a quote opens and is not closed. Close or remove it', line + Math.max(open, 0));
}

/** The rows that are not blank, a block at a time. */
export function* delimitedRows(text: string, delimiter: string): Rows {
  let start = DECLARATION.exec(text)?.[0].length ?? 0;
  let line = start > 0 ? 2 : 1;
  let size = BLOCK_CHARACTERS;
  while (start < text.length) {
    const lineEnd = text.indexOf('\n', start + size);
    const end = lineEnd < 0 ? text.length : lineEnd;
    const block = text.slice(start, end);
    if (end - start - size > DATA_LIMITS.rowCharacters) {
      const problem = `expected a line of at most ${DATA_LIMITS.rowCharacters} characters, got more`;
      throw new DataFault(problem, line + lineEnds(block));
    }
    const rows = rowsIn(block, line, delimiter);
    if (rows) {
      const last = rows.at(-1);
      if (last && lineEnd < 0) last.isOpen = true;
      yield* rows.filter((row) => !isBlank(row));
      [start, line, size] = [end + 1, line + lineEnds(block) + 1, BLOCK_CHARACTERS];
    } else {
      if (lineEnd < 0 || size > DATA_LIMITS.rowCharacters) throw unclosedQuote(block, line, delimiter);
      size *= 2;
    }
    yield undefined;
  }
}
