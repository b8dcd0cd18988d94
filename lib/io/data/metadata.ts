// Titles and parameters, from the rows above a table.
import { readHeading } from './names.js';
import { type Decimal, readNumber } from './numbers.js';
import { filledCells, widthOf } from './rows.js';
import { emptyRecord, type Format, freeKey, type Metadata, type Row } from './types.js';
import { factorOf } from './units.js';

const RATES = { shearRate: 'shear', extensionRate: 'uniaxial', rate: undefined } as const;
/** Keys that we fill ourselves. */
const RESERVED = ['rate', 'flow', 'title', 'notes'];

export const textOf = (row: Row, { delimiter }: Format): string =>
  row.text ??
  row.cells
    .slice(0, widthOf(row))
    .join(delimiter ?? ' ')
    .trim();

function pairsIn(row: Row, format: Format): [key: string, value: string][] {
  const text = textOf(row, format);
  const [key = '', ...values] = row.text === undefined ? filledCells(row).map(String) : text.split(/\t+/);
  const parts = /^[^=:]{1,60}=/.test(key) ? text.split(/[;\t]|,(?=[^,=]*=)/) : [key];
  if (parts.length === 1 && values.length > 0 && !/=|: /.test(key)) {
    return [[key.replace(/\s*:$/, ''), values.join(' ')]];
  }
  return (parts.length === 1 ? [text] : parts).flatMap((part) => {
    const [, name, value] = /^([^=:]{1,60})(?:=|:(?!\d\d|[/\\]))(.*)$/s.exec(part) ?? [];
    return name === undefined || value === undefined ? [] : [[name.trim(), value.trim()]];
  });
}

function numberIn(text: string, { plainMarks }: Format, decimal?: Decimal): number | undefined {
  const number = readNumber(text);
  if (!number?.isDoubtful || (number.mark && plainMarks.includes(number.mark))) return number?.value;
  return decimal && readNumber(text, decimal)?.value;
}

/** The rate that a parameter states, in 1/s, and its flow. */
function rateIn(key: string, value: string, format: Format, decimal?: Decimal) {
  const { meaning, unit } = readHeading(key);
  if (!meaning || !(meaning.name in RATES)) return [];
  const [, digits = '', after] = /^(\S+)(?:\s+(.+))?$/.exec(value) ?? [];
  const [number, factor] = [numberIn(digits, format, decimal), factorOf(after ?? unit ?? '1/s', '1/s')];
  // RepTate calls the rate gdot in extension too.
  const flow = key === 'gdot' ? undefined : RATES[meaning.name as keyof typeof RATES];
  return [{ rate: number === undefined || factor === undefined ? NaN : number * factor, flow }];
}

/** @param decimal The decimal mark of the table, if it is known. */
export function metadataOf(rows: Row[], format: Format, decimal?: Decimal): Metadata {
  const metadata = emptyRecord<string | number>();
  const titles: string[] = [];
  const rates = [];
  for (const row of rows) {
    const pairs = pairsIn(row, format);
    // A title may hold a comma or a colon too, so only what gives a number is surely a parameter.
    const isParameter = pairs.some(([, value]) => /^[+-]?[.,]?\d/.test(value));
    if (pairs.length === 0 || (row === rows[0] && !isParameter)) titles.push(textOf(row, format));
    for (const [key, text] of pairs) {
      const value = numberIn(text, format, decimal) ?? text;
      const isTaken = (free: string): boolean =>
        RESERVED.includes(free) || (free in metadata && metadata[free] !== value);
      const stated = rateIn(key, text, format, decimal);
      rates.push(...stated);
      if (key !== 'rate' || stated[0]?.rate !== value || rates.length > 1)
        metadata[freeKey(key, isTaken)] = value;
    }
  }
  if (titles.length > 0 && format.program !== 'TRIOS') metadata['title'] = titles.join('\n');
  const [first] = rates;
  if (first && rates.every(({ rate }) => rate === first.rate)) metadata['rate'] = first.rate;
  if (first?.flow && rates.every(({ flow }) => flow === first.flow)) metadata['flow'] = first.flow;
  return metadata;
}
