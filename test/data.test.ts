import { execFileSync } from 'node:child_process';
import { createWriteStream, rmSync, truncateSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';

import { AbortError, InputError } from '../lib/errors.js';
import { readData } from '../lib/io/data/index.js';
import { DATA_LIMITS } from '../lib/io/data/limits.js';
import { readHeading } from '../lib/io/data/names.js';
import { readNumber } from '../lib/io/data/numbers.js';
import { factorOf } from '../lib/io/data/units.js';
import { toCsv } from '../lib/io/formats.js';
import { readCase } from '../lib/io/read-case.js';
import {
  expectValues,
  saveFile,
  saveTable,
  SAVINGS,
  scratchFolder,
  TEXT_SAVINGS,
  textOf,
  workbookOf,
} from './data-support.js';
import { failureOf, forAll, logUniform } from './support.js';

const folder = scratchFolder();
afterAll(() => rmSync(folder, { recursive: true }));

const readAll = (content, options?, extension?) => readData(saveFile(folder, content, extension), options);

async function read(content, options?, extension?) {
  const tables = await readAll(content, options, extension);
  expect(tables).toHaveLength(1);
  return tables[0];
}

function expectColumns({ columns }, expected) {
  expect(Object.keys(columns).sort()).toEqual(Object.keys(expected).sort());
  for (const key of Object.keys(expected)) expectValues(columns[key], expected[key], key);
}

async function expectRefusal(content, message, options?, extension?) {
  const path = saveFile(folder, content, extension);
  const error = await failureOf(readData(path, options));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(path);
  expect(error.message).toMatch(message);
}

async function expectReadBack(way, table) {
  const { path, options } = await saveTable(folder, way, table);
  const tables = await readData(path, options);
  expect(tables).toHaveLength(1);
  const [{ columns, labels, units }] = tables;
  table.names.forEach((name, i) => {
    const expected = table.rows.map((row) => row[i]);
    expectValues(columns[name] ?? labels?.[name], expected, `${way}: ${name}`);
    if (table.units[i] && !options.columns) expect(units[name]).toBe(table.units[i]);
  });
}

const START_UP = {
  names: ['time', 'stress.xy', 'viscosity'],
  units: ['s', 'Pa', 'Pa·s'],
  rows: [
    [0.01, 12.5, 125],
    [0.125, 1.234, 12.34],
    [2, -3e-7, 41000],
    [90, 25000.5, 2.5e21],
  ],
};
const HISTORY = {
  names: ['path', 'time', 'kappa.xy', 'kappa.yx'],
  units: ['', 's', '1/s', '1/s'],
  rows: [
    ['wall', 0, 1.5, 0],
    ['wall', 0.5, 2.25, -1],
    ['core', 0, 0.1, 0.2],
    ['core', 3, 7, 0.75],
  ],
};

describe('the same table however it is saved', () => {
  it.each(Object.keys(SAVINGS))('%s', async (way) => {
    await expectReadBack(way, START_UP);
    await expectReadBack(way, HISTORY);
  });

  it.each(Object.keys(TEXT_SAVINGS))('a case file: %s', async (way) => {
    const path = saveFile(folder, TEXT_SAVINGS[way]('# 20 °C\ndata: “März” – 5 µm.csv\ntime: 2\n'), 'yaml');
    expect(await readCase(path, new AbortController().signal)).toEqual({
      data: '“März” – 5 µm.csv',
      time: 2,
    });
  });

  it('holds for any numbers', () => {
    const value = fc
      .tuple(logUniform(1e-30, 1e30), fc.boolean())
      .map(([size, sign]) => (sign ? -size : size));
    const rows = fc.array(fc.tuple(value, value), { minLength: 1, maxLength: 40 });
    return forAll(fc.tuple(fc.constantFrom(...Object.keys(SAVINGS)), rows), 200, ([way, values]) =>
      expectReadBack(way, { ...START_UP, rows: values.map((row, i) => [(i + 1) / 10, ...row]) }),
    );
  });
});

describe('numbers', () => {
  it.each([
    ['4.5E-0008', 4.5e-8],
    ['1.5D+03', 1500],
    ['−2,5', -2.5],
    ['+.5', 0.5],
    ['5.', 5],
    ['1.234.567', 1234567],
    ['1.234,5', 1234.5],
    ['-1,234.5', -1234.5],
    ['12\u00a0345,5', 12345.5],
    ["1'234.5", 1234.5],
    ['2.5×10⁻³', 0.0025],
    ...['0x10', '1e999', '1.2.3', '1,23,4', '12 Pa', '1e', '1,', '2024-03-01', ''].map((text) => [
      text,
      undefined,
    ]),
  ])('reads %j as %s', (text, value) => expect(readNumber(text)?.value).toBe(value));

  it('reads every double back, with either mark', () =>
    forAll(fc.double({ noNaN: true, noDefaultInfinity: true }), 1000, async (value) => {
      for (const mark of ['.', ',']) {
        expect(readNumber(String(value).replace('.', mark), mark).value + 0).toBe(value + 0);
      }
    }));

  it('reads what a locale writes', () =>
    forAll(
      fc.tuple(fc.integer({ min: -1e9, max: 1e9 }), fc.constantFrom(1, 100, 1000)),
      300,
      async ([whole, part]) => {
        const marks = { 'en-US': '.', 'de-DE': ',', 'fr-FR': ',', 'de-CH': '.', 'sv-SE': ',' };
        for (const [locale, mark] of Object.entries(marks)) {
          expect(readNumber((whole / part).toLocaleString(locale), mark).value).toBe(whole / part);
        }
      },
    ));

  it.each([
    ['time;stress\n0,5;1,234\n', undefined, 1.234],
    ['time;stress\n0,5;1.234\n', undefined, 1234],
    ['time\tstress\n0.5\t1,234\n', undefined, 1234],
    ['time,stress\n1,1.234\n', undefined, 1.234],
    ['time stress\n1 1.234\n', undefined, 1.234],
    ['time,stress\n0.5,"1,234"\n', undefined, 1234],
    ['time;stress\n1;0,234\n', undefined, 0.234],
    ['time;stress\n1;1,234\n', ',', 1.234],
    ['time;stress\n1;1,234\n', '.', 1234],
  ])('settles the mark of %j, given %s', async (text, decimal, value) => {
    expect([...(await read(text, { decimal })).columns['stress.xy']]).toEqual([value]);
  });
});

describe('headers and units', () => {
  it.each([
    'time [min]',
    'Time (min)',
    't / min',
    't/min',
    'Time, min',
    'time_min',
    'TIME [MIN]',
    'time in minutes',
  ])('reads %s', async (header) =>
    expectColumns(await read(`${header};N1\n2;3\n`), { time: [120], N1: [3] }),
  );

  it.each([
    ['storageModulus', ["G'", 'G′', "G'(ω)", 'Storage Modulus', "Storage modulus G' (Pa)"]],
    ['lossModulus', ["G''", 'G"', 'G″', 'G’’ [Pa]', 'loss_modulus']],
    ['stress.xy', ['stress', 'Shear Stress', 'sigma_xy', 'τ12', 'stress.xy']],
    ['shearRate', ['shear rate', 'shearRate', 'γ̇', 'shear_rate_1/s']],
    ['extensionRate', ['Hencky strain rate', 'extensionRate']],
    ['rate', ['Rate', 'strain rate']],
    [
      'kappa.xy',
      ['kappa.xy', 'kappa_xy', 'kxy', 'k_xy', 'xy', 'Lxy', 'L12', 'k12', 'gradU_xy', 'grad(U)_xy'],
    ],
    ['kappa.xy', ['du/dy', 'dudy', 'dux/dy', 'dUx_dy', 'du1/dx2', 'du/dy [1/s]', 'grad(U)_xy (1/s)']],
    ['kappa.yx', ['dv/dx', 'dUy_dx', 'L21']],
    ['kappa.zz', ['dw/dz', 'dvz/dz', 'k33']],
    ['path', ['path', 'Particle ID', 'id', 'track', 'trajectory', 'streamline']],
    [
      undefined,
      ['stress.xy@0.5', 'conformation.xy', 'Complex viscosity', "G''/G'", 'dx/dy', 'stress_1', 'x'],
    ],
  ])('knows the headers of %s', (name, headers) => {
    expect(headers.map((header) => readHeading(header).meaning?.name)).toEqual(headers.map(() => name));
  });

  it.each([
    ['mPa', 'Pa', 1e-3],
    ['MPa', 'Pa', 1e6],
    ['KPA', 'Pa', 1e3],
    ['dyn/cm²', 'Pa', 0.1],
    ['mpa', 'Pa', undefined],
    ['Pa·s', 'Pa', undefined],
    ['Pa-s', 'Pa·s', 1],
    ['mPa s', 'Pa·s', 1e-3],
    ['cP', 'Pa·s', 1e-3],
    ['Pa.s^2', 'Pa·s²', 1],
    ['s⁻¹', '1/s', 1],
    ['min^-1', '1/s', 1 / 60],
    ['s', '1/s', undefined],
    ['rad s-1', 'rad/s', 1],
    ['µs', 's', 1e-6],
    ['%', '', 0.01],
  ])('turns %s into %j', (unit, dimension, factor) => expect(factorOf(unit, dimension)).toBe(factor));

  it('turns Hz into rad/s, prefers the angular column, and sorts by it', async () => {
    const sweep = await read(`time,Frequency [Hz],G',G"\n1,10,5,6\n2,0.5,3,4\n`);
    const omega = [Math.PI, 20 * Math.PI];
    expectColumns(sweep, { time: [2, 1], omega, storageModulus: [3, 5], lossModulus: [4, 6] });
    expect(sweep.units).toEqual({ omega: 'rad/s' });
    expectColumns(await read('f [Hz],frequency [rad/s]\n1,6.3\n'), { omega: [6.3], 'f [Hz]': [1] });
  });

  it('keeps other columns as they are, and text apart', async () => {
    const table = await read('t,T [°C],__proto__,constructor,,id\n2,25,1,007,9,1\n1,26,2,late,8,2\n');
    const expected = {
      time: [1, 2],
      'T [°C]': [26, 25],
      ['__proto__']: [2, 1],
      'column 5': [8, 9],
      id: [2, 1],
    };
    expectColumns(table, expected);
    expect(Object.entries(table.labels)).toEqual([['constructor', ['late', '007']]]);
    expect(table.units).toEqual({ 'T [°C]': '°C' });
  });

  it('takes a plain stress in extension to be tensile', async () => {
    const table = await read('Hencky strain rate: 6 1/min\ntime,stress\n1,2\n');
    expectColumns(table, { time: [1], N1: [2] });
    expect(table.metadata).toMatchObject({ rate: 0.1, flow: 'uniaxial' });
  });

  it('reads our own results back', async () => {
    const keys = ['stress.xx', 'stress.xy', 'conformation.xy', 'N1', 'psi1', 'stress.xy@0.5', 'drag.a,"b"'];
    const series = Object.fromEntries(keys.map((key, i) => [key, [i / 3, 1.125 + i]]));
    expectColumns(await read(toCsv({ time: [0, 1], series })), { time: [0, 1], ...series });
  });

  it('obeys its options', async () => {
    const text = 'Zeit [min],Spannung,stress [psf],Łódź\n1,2,3,4\n';
    const columnUnits = { 'stress.xy': 'kPa' };
    const expected = { time: [60], 'stress.xy': [2000], Łódź: [4] };
    const columns = { Zeit: 'time', Spannung: 'stress.xy', 'stress [psf]': null };
    expectColumns(await read(text, { columns, columnUnits }), expected);
    const saved = iconv.encode(text.replaceAll(',', ':'), 'windows-1250');
    const options = {
      columns: ['time', 'stress.xy', null],
      columnUnits,
      encoding: 'windows-1250',
      delimiter: ':',
    };
    expectColumns(await read(saved, options), expected);
    await expect(readAll(text, { colums: [] })).rejects.toThrow(/colums: unknown key/);
    await expect(readAll(text, { columns: ['tme'] })).rejects.toThrow(/columns.*time, omega/);
  });
});

describe('layouts', () => {
  const plain = { time: [0.5, 2], 'stress.xy': [10, 20.5] };
  it.each([
    '# run 3\n# time stress\n0.5 10\n# 1 15\n2 20.5\n',
    'sep=;\ntime;stress\n0,5;10\n2;20,5\n',
    'time (s)   shear stress (Pa)\n0,5   10\n2   20,5\n',
    'time, stress\n----, ----\n0.5, "10" \n2, 20.5\n\nMean,15.25\nEnd of data\n',
    'Time,Shear Stress\n\n[s],[Pa]\n0.5,10\n2,20.5\n',
    'time,stress\n0.5,10\ntime,stress\n2,20.5\n',
    '2024\nPoints,2\n,time,stress\n,0.5,10\n,2,20.5\n',
    'time stress\n# strain high\n0.5 10\n# stress overshoot\n2 20.5\n',
    'name,time,stress\na,0.5,10\nb,2,20.5\nTotal,2.5,30.5\nMean,,15.25\n',
    'name,time,stress\nmax,0.5,10\nmax,2,20.5\n',
    'time|stress\n0.5|10\n2|20.5',
  ])('reads %j', async (text) => expectColumns(await read(text), plain));

  it('gives titles, parameters, lines and missing cells', async () => {
    const table = await read(
      'Start-up\nShear rate;0,5;1/s\nT = 160\n\ntime;strain;N1;note\ns;1;Pa;\n3;N/A;-;"a\nb"\n;1;NaN;\n1,5;;7;c\n',
    );
    expectColumns(table, { time: [1.5, 3, NaN], strain: [NaN, NaN, 1], N1: [7, NaN, NaN] });
    expect(table.metadata).toMatchObject({ title: 'Start-up', rate: 0.5, flow: 'shear', T: 160 });
    expect([table.headerLine, ...table.lines]).toEqual([5, 10, 7, 9]);
    expect(table.labels.note).toEqual(['c', 'a\nb', '']);
  });

  it('keeps runs apart, and states no rate where there are two', async () => {
    const run = (rate) => `rate,${rate}\ntime,stress\n1,${rate}\n2,9\n`;
    const tables = await readAll(`${run(0.1)}${run(3)}time,stress\n1,7\n`);
    expect(tables.map(({ metadata, columns }) => [metadata.rate, ...columns['stress.xy']])).toEqual([
      [0.1, 0.1, 9],
      [3, 3, 9],
      [undefined, 7],
    ]);
    expect((await read(`rate,5\n${run(3)}`)).metadata.rate).toBeUndefined();
  });

  it('loses no row that starts with text', async () => {
    const [first, second] = await readAll('path,time\na,1\n# pause\na,2\na,3\npath,time,N1\nb,1,5\n');
    expectColumns(first, { time: [1, 2, 3] });
    expectColumns(second, { time: [1], N1: [5] });
    const columns = ['path', 'time', 'N1'];
    await expectRefusal('a,1,5\npause\na,2,6\n', /line 2: expected a row of numbers/, { columns });
  });

  it('sorts stably within paths, in their order of appearance', () =>
    forAll(fc.array(fc.tuple(fc.nat(3), fc.nat(5)), { minLength: 1, maxLength: 30 }), 60, async (rows) => {
      const { lines } = await read(textOf([['particle', 'time'], ...rows]));
      const paths = [...new Set(rows.map(([path]) => path))];
      const linesAt = (path, time) =>
        rows.flatMap((row, i) => (row.join() === `${path},${time}` ? [i + 2] : []));
      expect([...lines]).toEqual(
        paths.flatMap((path) => [0, 1, 2, 3, 4, 5].flatMap((time) => linesAt(path, time))),
      );
    }));

  it('reads a long file with quoted line ends, late text and shuffled rows', async () => {
    const count = 40_000;
    const rows = Array.from({ length: count }, (_, i) => [
      (i * 7919) % count,
      '"a\n,b"',
      i < count - 1 ? i : 'end',
    ]);
    const { columns, lines, labels } = await read(textOf([['time', 'note', 'mark'], ...rows]));
    expect(columns.time.every((time, i) => time === i)).toBe(true);
    const isRight = ([time, , mark], i) => lines[time] === 2 * i + 2 && labels.mark[time] === String(mark);
    expect(rows.every(isRight)).toBe(true);
  });

  it.each([0, 1, 2, 3, 4])('counts each CRLF of a long file once, shifted by %i', async (shift) => {
    const { lines } = await read(`${' '.repeat(shift)}time,N1\r\n${'1,2\r\n'.repeat(53_000)}`);
    expect(lines.at(-1)).toBe(53_001);
  });

  it('answers any text with tables or an InputError', () => {
    const pieces = [
      ...',;\t \n\n\n"#[]=1-',
      '2.5',
      '1,234',
      'time',
      'stress',
      "G'",
      's',
      'rate',
      '[step]\n',
      'NaN',
    ];
    const text = fc
      .array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max' })
      .map((all) => all.join(''));
    const start = fc.constantFrom('', 'time,stress\n1,2\n', 'time N1\n1 2\n');
    return forAll(
      fc.tuple(start, text, fc.constantFrom('csv', 'shear')),
      600,
      async ([head, rest, extension]) => {
        const outcome = await readAll(head + rest, {}, extension).catch((error) => error);
        if (!Array.isArray(outcome)) return void expect(outcome).toBeInstanceOf(InputError);
        for (const { columns, labels = {}, lines } of outcome) {
          for (const values of Object.values({ ...columns, ...labels }))
            expect(values).toHaveLength(lines.length);
        }
      },
    );
  });
});

describe('formats', () => {
  it('reads RepTate files', async () => {
    const shear = await read(
      'gdot=2;T=150;\ntime\th\t\ns\tPa-s\t\n5.0E-02 300 0 1\n1.0E+00 450 0 1',
      {},
      'shear',
    );
    const spare = { 'column 3': [0, 0], 'column 4': [1, 1] };
    expectColumns(shear, { time: [0.05, 1], viscosity: [300, 450], 'stress.xy': [600, 900], ...spare });
    expect(shear.metadata).toEqual({ gdot: 2, T: 150, rate: 2, flow: 'shear' });
    expectColumns(await read('gdot=2\n1 8\n', {}, 'shear'), { time: [1], 'stress.xy': [8] });
    expectColumns(await read('gdot=2\nmin kPa\n1 8\n', {}, 'shear'), { time: [60], 'stress.xy': [8000] });

    const extension = await read('gdot=0.25;chem=PS\t\r0.5\t1.125\r2\t40', {}, 'UEXT');
    expectColumns(extension, { time: [0.5, 2], N1: [1.125, 40] });
    expect(extension.units).toEqual({ time: 's', N1: 'Pa' });
    expect(extension.metadata).toEqual({ gdot: 0.25, chem: 'PS', rate: 0.25, flow: 'uniaxial' });
    expectColumns(await read('gdot=4\nt eta\n1 8\n', {}, 'uext'), { time: [1], viscosity: [8], N1: [32] });

    const sweep = await read('Mw=90;\n 2.0E+0001   3.0E+0004   5.0E+0003 \n 1.0E-0002  7  8\n', {}, 'tts');
    expectColumns(sweep, { omega: [0.01, 20], storageModulus: [7, 3e4], lossModulus: [8, 5e3] });
  });

  it.each(Object.keys(TEXT_SAVINGS))('reads the steps of a TRIOS export: %s', async (way) => {
    const rows = [
      ['Sample name', 'PS 7'],
      ['[Geometry Parameters]'],
      ['Gap', '500 µm'],
      ...[['[step]'], ['Conditioning - 1'], [], ['[step]'], ['Amplitude sweep - 2']],
      [
        'Angular frequency',
        'Time',
        'Step time',
        'Stress',
        'Oscillation strain',
        'Storage modulus',
        'Frequency',
      ],
      ['rad/s', 'min', 'min', 'MPa', '%', 'MPa', 'Hz'],
      [10.0001, 6, 1, 3, 50, 0.25, 1.6],
      [10, 7, 2, 4, 200, 0.125, 1.6],
      ...[[], ['[step]'], ['Flow ramp - 3']],
      ['Step time', 'Run time', 'Stress', 'Stress (step)', 'Shear rate', 'Termination reason'],
      ['s', 'min', 'kPa', 'kPa', '1/s', ''],
      [1, 9, 2, 3, 0.5, 'Normal'],
    ];
    const [sweep, ramp, ...more] = await readAll(TEXT_SAVINGS[way](textOf(rows, '\t')), {}, 'txt');
    expect(more).toEqual([]);
    expectColumns(sweep, {
      ...{ omega: [10.0001, 10], time: [60, 120], strain: [0.5, 2], storageModulus: [250e3, 125e3] },
      ...{ Time: [6, 7], Stress: [3, 4], Frequency: [1.6, 1.6] },
    });
    expectColumns(ramp, {
      time: [1],
      'stress.xy': [2000],
      shearRate: [0.5],
      'Run time': [9],
      'Stress (step)': [3],
    });
    expect(sweep.metadata).toMatchObject({ name: 'Amplitude sweep - 2', flow: 'oscillatory', Gap: '500 µm' });
    expect(ramp.metadata).toMatchObject({ name: 'Flow ramp - 3', flow: 'shear', 'Sample name': 'PS 7' });
  });

  it('counts the rows of a long sheet', async () => {
    const rows = Array.from({ length: 10_000 }, (_, i) => [i, 2 * i]);
    const { columns, lines } = await read(await workbookOf({ A: [['time', 'N1'], ...rows] }));
    expect(rows.every(([time, N1]) => columns.N1[time] === N1 && lines[time] === time + 2)).toBe(true);
  });

  it('reads each sheet of a workbook, and names the sheet in a refusal', async () => {
    const sheet = (cell) => [['rate', 2], [], [null, 'time', 'N1'], [null, 1.234, cell]];
    const tables = await readAll(await workbookOf({ Notes: [['None']], A: sheet(5), B: sheet('2,5') }));
    expect(tables.map(({ metadata, lines }) => [metadata.name, metadata.rate, ...lines])).toEqual([
      ['A', 2, 4],
      ['B', 2, 4],
    ]);
    expectColumns(tables[1], { time: [1.234], N1: [2.5] });
    await expectRefusal(
      await workbookOf({ A: sheet('slip') }),
      /sheet 'A', line 4: expected a number for N1/,
    );
  });
});

describe('refusals', () => {
  it.each([
    ['Run 3\n0.1,2\n0.2,3\n', /line 2: .*viscosity or a stress.*`columns`/],
    ['Shear stress\n0.1,2\n', /line 2: no header/],
    ['time;stress\n1;2\n2;1,234\n', /line 3: is '1,234' the number 1.234 or 1234\?.*`decimal`/],
    ['time\tstress\n1\t1.234\n', /line 2: .*`decimal`/],
    ['time;stress\n1;0,5\n', /line 2: .*`decimal`/, { decimal: '.' }],
    ["frequency,G'\n1,2\n", /line 1: .*Hz or in rad\/s.*`columnUnits`/],
    ["frequency [1/s],G'\n1,2\n", /line 1: .*Hz or in rad\/s/],
    ['time,stress\ns,furlong\n1,2\n', /line 2: .*'furlong'.*`columnUnits`/],
    ['TIME [S],STRESS [MPA]\n1,2\n', /line 1: .*milli.*mega.*`columnUnits`/],
    ['time,stress [Pa·s]\n1,2\n', /line 1: expected a unit of stress.xy/],
    ['time [s],N1\nmin,Pa\n1,2\n', /line 2: time is in 's' by its header/],
    ['time,stress,Shear stress\n1,2,3\n', /line 1: columns 2 .* and 3 .*`columns`/],
    ['time,stress\n1,2\n2,overload\n3,4\n', /line 3: expected a number for stress.xy, got 'overload'/],
    ['time,stress\n1,overload\n2,3\n', /line 2: expected a number/],
    ['time,stress\nerror,2\n2,3\n', /line 2: expected a number for time/],
    ['time,stress\nerror,error\n2,3\n', /line 2: /],
    ['time,stress\n1,2\nerror,3\n', /line 3: expected a number for time/],
    ['time,stress\n1,2\nSecond run\n1,3\n', /line 3: expected a row of numbers/],
    ['time,stress\n0,5,2,5\n', /line 2: .*comma may lie within a number/],
    ['time,stress\n0.5,2\n1.5,1,234.5\n', /line 3: .*comma may lie within a number/],
    ['time stress N1\n1 2 3\n2 4\n3 4 5\n', /line 3: .*which is missing/],
    ['"time" "N1"\n"1" 0.5 7\n"2" 0.6 8\n"3" 0.7 9\n', /line 1: .*one cell more.*`columns`/],
    ['time,stress,N1\n1,20,3\n2,2', /line 3: the last row looks cut off/],
    ['time,stress\n1,2.5E+03\n2,2.6E+03\n3,2.7', /line 4: the last row looks cut off/],
    ['time,stress\n1,2.5E+03\n2,2.6E+', /line 3: expected a number/],
    ['time,stress\n1,2\n2,"3\n3,4\n', /line 3: a quote opens/],
    ['1,2\n', /line 1: `columns` lists 3/, { columns: ['time', 'N1', 'N2'] }],
    ['time,N1\n1,2\n', /`columns` names the header 'Zeit'/, { columns: { Zeit: 'time' } }],
    ['time,N1\n1,2\n', /`columnUnits` names 'N2'/, { columnUnits: { N2: 'Pa' } }],
    ['time,N1\n1,2\n', /`encoding`/, { encoding: 'runes' }],
    ['', /empty file/],
    ['time,stress\n', /expected rows of numbers/],
    ['\0\0\0\0', /binary data/],
    ['PK\x03\x04 and no more', /expected an xlsx workbook/],
  ])('%j', (text, message, options?) => expectRefusal(text, message, options));

  it('refuses what is missing or too large', async () => {
    await expect(readData(join(folder, 'absent.csv'))).rejects.toThrow(/absent.csv: it cannot be read/);
    await expect(readData(folder)).rejects.toThrow(/got a folder/);
    const path = saveFile(folder, '');
    truncateSync(path, DATA_LIMITS.fileBytes + 1);
    await expect(readData(path)).rejects.toThrow(/at most 256 MiB/);
    await expectRefusal(
      `time\n${'1,'.repeat(DATA_LIMITS.columns)}1\n`,
      /line 2: expected at most 1000 columns/,
    );
    await expectRefusal('x'.repeat(2 * DATA_LIMITS.rowCharacters), /line 1: expected a line of at most/);
    await expectRefusal('text\n'.repeat(DATA_LIMITS.textRows + 1), /at most 5000 rows of text/);
    await expectRefusal('time,N1\n1,2\n'.repeat(DATA_LIMITS.tables + 1), /at most 1000 tables/);
  });

  it('refuses a workbook that is too large unpacked, or too wide and long', async () => {
    const bytes = await workbookOf({ A: [['time'], [1]] });
    bytes.writeUInt32LE(DATA_LIMITS.unpackedBytes + 1, bytes.indexOf('PK\x01\x02', 0, 'latin1') + 24);
    await expectRefusal(bytes, /at most 256 MiB unpacked/);
    const sparse = [[...Array(4000).fill(null), 1], ...Array(10_000).fill([]), [1]];
    await expectRefusal(await workbookOf({ A: sparse }), /span at most/);
  });

  it('refuses an archive that is no workbook', async () => {
    const bytes = (await workbookOf({ A: [['time'], [1]] })).toString('latin1');
    const renamed = Buffer.from(bytes.replaceAll('xl/workbook.xml', 'xl/document.xml'), 'latin1');
    await expectRefusal(renamed, /another kind of archive/);
  });

  it.skipIf(process.platform === 'win32')('reads a pipe, and counts its bytes', async () => {
    const path = join(folder, 'pipe');
    execFileSync('mkfifo', [path]);
    const [[table]] = await Promise.all([readData(path), writeFile(path, 'time,N1\n1,2\n')]);
    expectColumns(table, { time: [1], N1: [2] });

    const writer = createWriteStream(path).on('error', () => undefined);
    const mebibyte = Buffer.alloc(2 ** 20, '1,2\n');
    for (let bytes = 0; bytes <= DATA_LIMITS.fileBytes; bytes += mebibyte.length) writer.write(mebibyte);
    writer.end();
    await expect(readData(path)).rejects.toThrow(/at most 256 MiB/);
  });

  it('can be cancelled, before or while it reads', async () => {
    const path = saveFile(folder, `time,N1\n${'1,2\n'.repeat(100_000)}`);
    await expect(readData(path, { signal: AbortSignal.abort() })).rejects.toThrow(AbortError);
    const controller = new AbortController();
    const reading = failureOf(readData(path, { signal: controller.signal }));
    setImmediate(() => controller.abort('enough'));
    expect(await reading).toMatchObject({ name: 'AbortError', cause: 'enough' });
  });
});
