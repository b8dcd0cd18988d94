// A table saved in each of the ways that instruments, spreadsheets and people save one.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import iconv from 'iconv-lite';
import { expect } from 'vitest';
import writeExcelFile from 'write-excel-file/node';

/** Ways to turn text with newlines into bytes. They suit case files too. */
export const TEXT_SAVINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16 with a mark': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16 with a mark': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => iconv.encode(text, 'windows-1252'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'bare CR': (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'mixed line ends': (text) => {
    let count = 0;
    return Buffer.from(text.replaceAll('\n', () => ['\r', '\r\n', '\n'][count++ % 3]));
  },
  'no last line end': (text) => Buffer.from(text.trimEnd()),
};

/** For an SI unit, another and how many of the first it holds. */
const OTHER_UNITS = {
  s: ['min', 60],
  Pa: ['MPa', 1e6],
  'Pa·s': ['mPa.s', 1e-3],
  '1/s': ['1/min', 1 / 60],
  'rad/s': ['Hz', 2 * Math.PI],
};

export const textOf = (rows, delimiter = ',') => rows.map((row) => `${row.join(delimiter)}\n`).join('');

export const workbookOf = (sheets) =>
  writeExcelFile(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer();

const withComma = (value) => String(value).replace('.', ',');
const withLongExponent = (value) =>
  value.toExponential(16).replace(/e([+-])(\d+)/, (_, sign, power) => `E${sign}${power.padStart(4, '0')}`);

/**
 * Ways to save a table `{ names, units, rows }`: our names, their SI units ('' for none), and rows in order of
 * time, with the rows of a path together. Each gives `{ content, extension, options }`, or a promise of it.
 */
export const SAVINGS = {
  ...Object.fromEntries(
    Object.entries(TEXT_SAVINGS).map(([way, encode]) => [
      way,
      (table) => ({ content: encode(textOf([['Run at 20 °C'], ...gridOf(table)])) }),
    ]),
  ),
  tabs: (table) => ({ content: textOf(gridOf(table), '\t'), extension: 'tsv' }),
  'aligned with spaces': (table) => ({
    content: textOf(
      gridOf(table).map((row) => row.map((cell) => String(cell).padStart(26))),
      ' ',
    ),
    extension: 'txt',
  }),
  'semicolons and decimal commas': (table) => ({ content: textOf(gridOf(table, withComma), ';') }),
  'tabs and decimal commas': (table) => ({ content: textOf(gridOf(table, withComma), '\t') }),
  'quoted decimal commas': (table) => ({
    content: textOf(gridOf(table, withComma).map((row) => row.map((cell) => `"${cell}"`))),
  }),
  'four-digit exponents': (table) => ({ content: textOf(gridOf(table, withLongExponent)) }),
  'title and unit rows': ({ names, units, rows }) => ({
    content: textOf([
      ['Melt 7, second loading'],
      ['Operator', 'AB'],
      ['Gap', 1.5, 'mm'],
      [],
      names,
      units,
      ...rows,
    ]),
  }),
  'blank rows': (table) => ({
    content: textOf(gridOf(table).flatMap((row, i) => [i % 2 ? [] : row.map(() => ''), row])),
  }),
  'spare columns': (table) => ({
    content: textOf(
      gridOf(table).map((row, i) =>
        i ? [i, ...row, '', 'as planned', ''] : ['Point', ...row, '', 'Status', ''],
      ),
    ),
  }),
  'no header': ({ names, rows }) => ({ content: textOf(rows), options: { columns: names } }),
  'other units': ({ names, units, rows }) => {
    const others = units.map((unit) => OTHER_UNITS[unit] ?? [unit, 1]);
    const converted = rows.map((row) =>
      row.map((cell, i) => (others[i][1] === 1 ? cell : cell / others[i][1])),
    );
    return { content: textOf(gridOf({ names, units: others.map(([unit]) => unit), rows: converted })) };
  },
  'out of order': (table) => {
    // Paths keep the order in which they first appear.
    const path = table.names.indexOf('path');
    const paths = [...new Set(table.rows.map((row) => row[path]))];
    const rows = paths.flatMap((name) => table.rows.filter((row) => row[path] === name).reverse());
    return { content: textOf(gridOf({ ...table, rows })) };
  },
  xlsx: async (table) => ({
    content: await workbookOf({ Run: [['Melt 7'], [], ...gridOf(table)] }),
    extension: 'xlsx',
  }),
};

function gridOf({ names, units, rows }, write = (value) => value) {
  const header = names.map((name, i) => (units[i] ? `${name} [${units[i]}]` : name));
  return [header, ...rows.map((row) => row.map((cell) => (typeof cell === 'number' ? write(cell) : cell)))];
}

export const scratchFolder = () => mkdtempSync(join(tmpdir(), 'rheokin-data-'));

let saved = 0;

export function saveFile(folder, content, extension = 'csv') {
  const path = join(folder, `data-${++saved}.${extension}`);
  writeFileSync(path, content);
  return path;
}

/** Saves a table in one of the `SAVINGS`. `options` are those that `readData` then needs, mostly none. */
export async function saveTable(folder, way, table) {
  const { content, extension, options = {} } = await SAVINGS[way](table);
  return { path: saveFile(folder, content, extension), options };
}

/** Equal but for the rounding of a change of unit. */
export function expectValues(actual, expected, label = '') {
  const rounded = (values) =>
    Array.from(values ?? [], (value, i) =>
      Math.abs(value - expected[i]) <= 1e-15 * Math.abs(expected[i]) ? expected[i] : value,
    );
  expect(rounded(actual), label).toEqual(expected);
}
