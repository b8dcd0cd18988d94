// Many cases side by side, in the library and on the command line.
import { appendFileSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { AbortError, InputError, simulate, sweep } from '../lib/index.js';
import { resultFromJson, toJson } from '../lib/io/formats.js';
import { linesOf } from '../lib/io/lines.js';
import { fromExactJson, toExactJson } from '../lib/io/exact-json.js';
import { commandInFolder } from './cli-support.js';
import { expectWithin, failureOf, fene, forAll, shear } from './support.js';

const { folder, read, rheokin } = commandInFolder();
const STEADY = { model: fene(10), flow: shear(1), time: 'steady' };
const MAXWELL = { model: { type: 'hookean' }, flow: { type: 'uniaxial', rate: 0.1 }, time: 'steady' };
const ENDLESS = { ...STEADY, time: 1e4, method: { type: 'brownian', paths: 1e5, dt: 1e-4 } };
const rowsIn = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

async function all(rows) {
  const list = [];
  for await (const row of rows) list.push(row);
  return list;
}

it('runs every combination in order, with the bits of each case by itself', async () => {
  const rows = await all(sweep(STEADY, { 'model.b': [10, 20], 'flow.rate': 'log:0.01:10:4' }));
  const expected = [10, 20].flatMap((b) =>
    [0.01, 0.1, 1, 10].map((rate) => ({ 'model.b': b, 'flow.rate': rate })),
  );
  expect(rows.map(({ values }) => values)).toEqual(expected);
  for (const [i, { index, values, result }] of rows.entries()) {
    expect(index).toBe(i);
    const alone = await simulate({
      ...STEADY,
      model: fene(values['model.b']),
      flow: shear(values['flow.rate']),
    });
    expect(result.final).toEqual(alone.final);
  }
});

it('a failing case gives an error row, and the rest go on', async () => {
  const rows = await all(sweep(MAXWELL, { 'flow.rate': 'lin:-0.3:0.6:4' }));
  expect(rows.map(({ values, error }) => [values['flow.rate'], error?.field])).toEqual([[-0.3, undefined], [0, undefined], [0.3, undefined], [0.6, 'time']]); // prettier-ignore
  expectWithin(rows[2].result.final.viscosity, 3 / (0.4 * 1.3), 1e-9);
  const [short, odd] = await all(sweep([{ ...MAXWELL, time: 1, tolerance: 1e-14 }, 7]));
  expect([short.error.name, short.result.converged, odd.error.name]).toEqual([
    'ConvergenceError',
    false,
    'InputError',
  ]);
});

it('takes cases no faster than its rows are read', async () => {
  let taken = 0;
  function* endless() {
    for (;;) yield { ...MAXWELL, flow: shear(++taken) };
  }
  const rows = sweep(endless(), { threads: 1 });
  await rows.next();
  await sleep(300);
  expect(taken).toBeLessThan(12);
  expect((await rows.next()).value.result.case.flow.rate).toBe(2);
  await rows.return();
});

it('yields a row while its source is still waiting, and passes on what the source throws', async () => {
  let resume;
  async function* source() {
    yield MAXWELL;
    await new Promise((resolve) => (resume = resolve));
    throw new RangeError('of the source');
  }
  const rows = sweep(source());
  expect((await rows.next()).value.index).toBe(0);
  while (!resume) await sleep(1);
  resume();
  expect(await failureOf(rows.next())).toBeInstanceOf(RangeError);
});

it('leaving the loop, or a signal, cancels cases that would run for hours', async () => {
  for await (const { index } of sweep([MAXWELL, ENDLESS, ENDLESS])) if (index === 0) break;
  expect(
    await failureOf(all(sweep([ENDLESS, ENDLESS], { signal: AbortSignal.timeout(100) }))),
  ).toBeInstanceOf(AbortError);
});

it.each([
  [{}, 'vary'],
  [{ 'flow..rate': [1] }, 'vary'],
  [{ 'flow.rate': [] }, 'vary.flow.rate'],
  [{ 'flow.rate': 'log:0:1:5' }, 'vary.flow.rate'],
  [{ 'flow.rate': 'lin:1:2' }, 'vary.flow.rate'],
  [{ 'time.end': [1] }, 'vary.time.end'],
])('%j is refused at %s', (vary, field) => {
  expect(() => sweep(STEADY, vary)).toThrow(expect.objectContaining({ name: 'InputError', field }));
});

describe('a journal', () => {
  const secondsOf = (rows) => rows.map(({ result }) => result?.info.seconds);

  it('gives a rerun what is done, and is sorted with the new cases among them', async () => {
    const journal = join(folder, 'grown.jsonl');
    const input = { ...MAXWELL, time: 1, samples: 3 };
    const first = await all(sweep(input, { 'flow.rate': [0.3, 'fast', 0.1, 0.7] }, { journal }));
    const second = await all(sweep(input, { 'flow.rate': [0.1, 0.2, 0.3, 'fast'] }, { journal }));
    expect(toJson([second[0].result, second[2].result, second[3].error])).toBe(
      toJson([first[2].result, first[0].result, first[1].error]),
    );
    expect(second[0].result.series.N1).toBeInstanceOf(Float64Array);
    // The row that is no longer asked for is kept.
    expect(rowsIn(read('grown.jsonl')).map(({ index, values }) => [index, values['flow.rate']])).toEqual([[0, 0.1], [1, 0.2], [2, 0.3], [3, 'fast'], [3, 0.7]]); // prettier-ignore
  });

  it('that was cut anywhere is completed, with each row once', async () => {
    const journal = join(folder, 'cut.jsonl');
    const cases = [0.1, 0.2, 0.2, 0.3].map((rate) => ({ ...MAXWELL, flow: shear(rate) }));
    const first = await all(sweep(cases, { journal }));
    const whole = readFileSync(journal);
    await forAll(fc.oneof(fc.nat(whole.length), fc.nat(40)), 15, async (length) => {
      writeFileSync(journal, whole.subarray(0, length));
      const kept = whole.subarray(0, length).toString().split('\n').length - 1;
      const again = await all(sweep(cases, { journal }));
      expect(secondsOf(again).filter((seconds) => secondsOf(first).includes(seconds))).toHaveLength(kept);
      expect(rowsIn(read('cut.jsonl')).map(({ index }) => index)).toEqual([0, 1, 2, 3]);
    });
  });

  it('runs a case again once its file has changed', async () => {
    const [journal, file] = ['files.jsonl', 'rates.csv'].map((name) => join(folder, name));
    const stressAfter = async (rows) => {
      appendFileSync(file, rows);
      const [{ result }] = await all(
        sweep([{ model: MAXWELL.model, flow: { type: 'history', file } }], { journal }),
      );
      return result.final['stress.xy'];
    };
    expectWithin(await stressAfter('time,shearRate\n0,1\n1,1\n'), 1 - Math.exp(-1), 1e-6);
    expectWithin(await stressAfter('2,1\n'), 1 - Math.exp(-2), 1e-6);
  });

  it.each([
    ['my notes', /line 1 is not a row/],
    ['{"format":1,"case":{}}', /line 1 is not a row/],
    ['{"format":1,"index":0,"key":"a1","values":{\n', /line 1 is not a row/],
    ['{"format":2,"index":0,"key":"a1","values":{}}\n', /line 1 has format 2/],
  ])('that holds %j is refused and left as it is', async (text, message) => {
    const journal = join(folder, 'other.jsonl');
    writeFileSync(journal, text);
    const error = await failureOf(all(sweep([MAXWELL], { journal })));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(read('other.jsonl')).toBe(text);
  });

  it('of format 1 still opens', async () => {
    const journal = join(folder, 'stored.jsonl');
    copyFileSync(new URL('reference/journal-format-1.jsonl', import.meta.url), journal);
    const stored = read('stored.jsonl');
    const [row, refused] = await all(sweep(MAXWELL, { 'flow.rate': [0.25, 1] }, { journal }));
    expectWithin(row.result.final.viscosity, 3 / (0.5 * 1.25), 1e-9);
    expect(refused.error.field).toBe('time');
    expect(read('stored.jsonl')).toBe(stored);
  });

  it('gives back every array of a result', async () => {
    const flow = { type: 'cavity', refine: -2 };
    const lines = { case: { from: [0, 0.5], to: [1, 0.5], points: 3 } };
    const result = await simulate({
      model: { type: 'newtonian' },
      flow,
      time: 'steady',
      snapshots: 1,
      lines,
      probes: [[0.5, 0.5]],
    });
    const revived = resultFromJson(JSON.parse(toJson(result)));
    expect(toJson(revived)).toBe(toJson(result));
    const kindsIn = (value) =>
      typeof value !== 'object' || value === null
        ? []
        : [
            value.constructor.name,
            ...(ArrayBuffer.isView(value) ? [] : Object.values(value).flatMap(kindsIn)),
          ];
    expect(kindsIn(revived)).toEqual(kindsIn(result));
  });
});

it('lines are the same however a stream is cut', () =>
  forAll(
    fc.tuple(fc.array(fc.stringMatching(/^[a-zé\r]{0,12}$/)), fc.integer({ min: 1, max: 9 })),
    100,
    async ([texts, size]) => {
      const bytes = Buffer.from(texts.map((text) => `${text}\n`).join(''));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      const lines = await all(linesOf(chunks, 10));
      expect(lines.map((line) => line.bytes?.toString())).toEqual(
        texts.map((text) => (Buffer.byteLength(text) < 10 ? text : undefined)),
      );
    },
  ));

it("a queue's JSON keeps every double and every text", () =>
  forAll(
    fc.record({
      numbers: fc.array(fc.double()),
      typed: fc.float64Array(),
      cells: fc.uint32Array(),
      text: fc.oneof(fc.string(), fc.constant('\0number:1')),
    }),
    100,
    async (value) => {
      const special = { ...value, special: [-0, NaN, -Infinity] };
      expect(fromExactJson(toExactJson(special))).toEqual(special);
    },
  ));

describe('the command', () => {
  it('sweep prints a table, writes its files, and skips what is done', async () => {
    const input = JSON.stringify({
      ...STEADY,
      model: { type: 'fene-p', b: 10 },
      units: { time: 2, modulus: 30 },
    });
    const args = [
      'sweep',
      '-',
      '--vary',
      'model.b=10,50',
      '--vary',
      'flow.rate=log:0.01:100:5',
      '--out',
      'curve.csv',
      '--out',
      'curve.svg',
    ];
    const { code, stdout, stderr } = await rheokin(args, input);
    expect(code).toBe(0);
    expect(stderr).toMatch(/kept the 10 rows in curve\.csv\.jsonl\n/);
    expect(stdout).toMatch(/^model\.b +flow\.rate \/ 1\/s +viscosity \/ Pa·s.*\n10 +0\.01 +46\.1/);
    expect(read('curve.csv')).toMatch(
      /^model\.b,flow\.rate \[1\/s],stress\.xx \[Pa].*,error\.N1 \[Pa],.*failure\n10,0\.01,/,
    );
    expect(read('curve.svg')).toContain('model.b 50');
    const journal = read('curve.csv.jsonl');
    const again = await rheokin(args, input);
    expect([again.stdout, again.stderr]).toEqual([stdout, expect.stringContaining('of which 10 were there')]);
    expect(read('curve.csv.jsonl')).toBe(journal);
  });

  it('sweep leaves an earlier table alone when a mistyped path fails every case', async () => {
    const sweepOver = (path) =>
      rheokin(['sweep', '-', '--vary', `${path}=0.1,0.2`, '--out', 'kept.csv'], JSON.stringify(MAXWELL));
    await sweepOver('flow.rate');
    const table = read('kept.csv');
    const { code, stderr } = await sweepOver('flow.rte');
    expect([code, stderr]).toEqual([2, expect.stringContaining('did not write kept.csv')]);
    expect(read('kept.csv')).toBe(table);
  });

  it('sweep maps the regimes of rods', async () => {
    const input = JSON.stringify({
      model: { type: 'doi', dim: 2 },
      flow: shear(1),
      time: 'periodic',
      tolerance: 1e-2,
    });
    const { stdout } = await rheokin(
      ['sweep', '-', '--vary', 'model.U=1,6', '--vary', 'flow.rate=2,40', '--out', 'map.svg'],
      input,
    );
    expect(stdout).toMatch(/\n6 +2 .*tumbling/);
    expect(read('map.svg')).toContain('tumbling');
  });

  it('batch gives a line for each line, whatever is wrong with some', async () => {
    const lines = [
      `\ufeff${JSON.stringify({ id: 'a', ...MAXWELL })}\r`,
      '',
      '{oops',
      JSON.stringify({ ...MAXWELL, model: fene(-1) }),
      JSON.stringify(STEADY),
    ];
    const { code, stdout, stderr } = await rheokin(['batch'], lines.join('\n'));
    expect(
      rowsIn(stdout).map(({ index, id, result, error }) => [index, id, result?.converged, error?.field]),
    ).toEqual([
      [0, 'a', true, undefined],
      [1, undefined, undefined, 'line 3'],
      [2, undefined, undefined, 'model.b'],
      [3, undefined, true, undefined],
    ]);
    expect([code, stderr]).toEqual([2, expect.stringContaining('2 of 4 failed')]);
  });

  it('gives the unit of a quantity that the first row lacks, and tells of a setting that is overruled', async () => {
    const input = JSON.stringify({ ...MAXWELL, units: { time: 0.1, modulus: 5 } });
    const { stdout, stderr } = await rheokin(
      ['sweep', '-', '--vary', 'flow.rate=0,1', '--set', 'flow.rate=7'],
      input,
    );
    expect(stdout).toContain('viscosity / Pa·s');
    expect(stderr).toContain('--set flow.rate has no effect');
  });

  it.each([
    [['sweep', '-', '--vary', 'flow.rate=1:2:3'], /log: or lin:/],
    [['sweep', '-', '--vary', 'flow.rate=1', '--out', 'a.vtu'], /ending in \.csv, \.svg, \.jsonl/],
    [
      ['sweep', '-', '--vary', 'flow.type=shear,planar', '--out', 'a.svg'],
      /^rheokin: --out: a\.svg needs a --vary/,
    ],
    [['sweep', '-', '--vary', 'flow.rate=1', '--queue-name', 'a'], /no effect without --queue/],
    [
      ['sweep', '-', '--vary', 'flow.rate=1', '--queue', 'http://secret@127.0.0.1'],
      /^rheokin: queue\.url: expected an address[^@]*$/,
    ],
    [['batch', 'none.jsonl'], /none\.jsonl: it cannot be read/],
    [['worker'], /queue\.url/],
  ])('%j is refused', async (args, message) => {
    const { code, stderr } = await rheokin(args, JSON.stringify(STEADY));
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});
