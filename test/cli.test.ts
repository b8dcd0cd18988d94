import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';

import { simulate } from '../lib/index.js';
import { commandInFolder } from './cli-support.js';
import { fene, shear } from './support.js';

const EXAMPLES = fileURLToPath(new URL('../examples', import.meta.url));
const CASE = { model: fene(10), flow: shear(2), time: 1, samples: 5 };
const YAML =
  '# η in shear\nmodel: {type: fene, b: 10}\nflow:\n  type: shear\n  rate: 2\ntime: 1\nsamples: 5\n';

const { folder, read, rheokin } = commandInFolder();

describe('rheokin compare', () => {
  it('prints a row for each model and method, and writes both kinds of file', async () => {
    const variants = ['--model', 'fene-p', '--variant', '{name: short, model: {type: fene, b: 5}}'];
    const { code, stdout } = await rheokin(
      ['compare', '-', ...variants, '--out', 'c.json', '--out', 'c.svg'],
      YAML,
    );
    expect(code).toBe(0);
    expect(stdout).toMatch(/fene by spectral +reference.*\nfene-p by closure +[\d.]+%.*\nshort +[\d.]+%/);
    expect(JSON.parse(read('c.json'))).toMatchObject({ format: 1, reference: 0, entries: { length: 3 } });
    expect(read('c.svg')).toContain('fene-p by closure');
  });

  it.each([
    [['--model', 'maxwell'], 2, /variants\[0]\.model\.type/],
    [['--model', 'fene-p', '--out', 'c.csv'], 2, /--out: expected a file ending in \.json or \.svg/],
    [['--variant', '{method: brownian, tolerance: 1e-7}'], 3, /not every run met its tolerance/],
  ])('with %j ends with the code %d', async (flags, expected, message) => {
    const { code, stderr } = await rheokin(['compare', '-', ...flags], YAML);
    expect(stderr).toMatch(message);
    expect(code).toBe(expected);
  });
});

describe('rheokin run', () => {
  it('prints the result of the library as JSON, and writes it in each format', async () => {
    const outputs = ['a.csv', 'a.json', 'a.svg'].flatMap((name) => ['--out', name]);
    const { code, stdout } = await rheokin(['run', '-', '--json', '--threads', '1', ...outputs], YAML);
    const expected = await simulate(CASE);
    const printed = JSON.parse(stdout);
    expect(code).toBe(0);
    expect(printed).toMatchObject({
      format: 1,
      final: expected.final,
      error: expected.error,
      info: { threads: 1 },
    });
    expect(printed.series.N1).toEqual([...expected.series.N1]);
    expect(read('a.json')).toBe(stdout);

    const [header, ...rows] = read('a.csv')
      .trimEnd()
      .split('\n')
      .map((line) => line.split(','));
    expect(header).toEqual(['time', ...Object.keys(expected.series)]);
    expect(rows.map((row) => Number(row[header.indexOf('N1')]))).toEqual([...expected.series.N1]);
    expect(read('a.svg')).toMatch(/^<svg xmlns[^]*stress \/ nkT[^]*<\/svg>\n$/);
  });

  it('prints a table with error bounds', async () => {
    const { stdout } = await rheokin(['run', '-'], YAML);
    const [, value, bound] = /^viscosity +(\S+) +(\S+)$/m.exec(stdout);
    const { final, error } = await simulate(CASE);
    expect(Math.abs(Number(value) - final.viscosity)).toBeLessThanOrEqual(error.viscosity);
    expect(Number(bound)).toBeGreaterThanOrEqual(error.viscosity);
  });

  it('plots what the case observes', async () => {
    await rheokin(['run', '-', '--out', 'o.svg', '--set', 'observe=[birefringence]'], YAML);
    expect(read('o.svg')).toMatch(/stress \/ nkT[^]*>birefringence</);
  });

  it('plots a channel and lists its probes', async () => {
    const sets = ['flow={type: couette, Re: 1, Wi: 1, solventFraction: 0.5}', 'probes=[0.25]'].flatMap(
      (set) => ['--set', set],
    );
    const { stdout } = await rheokin(['run', '-', '--out', 'd.svg', '--out', 'd.csv', ...sets], YAML);
    expect(stdout).toMatch(/^velocity\.x@0\.25 /m);
    expect(read('d.svg')).toMatch(/y = 0\.25[^]*final stress/);
    expect(read('d.csv')).toMatch(/^time,flowRate,.*,velocity\.x@0\.25,/);
  });

  it('overrides fields, and writes a steady state as one row', async () => {
    const sets = ['model.b=20', 'time=steady', 'samples=null', 'method.type=spectral'].flatMap((set) => [
      '--set',
      set,
    ]);
    const { stdout } = await rheokin(
      ['run', '-', '--json', '--out', 'b.csv', '--out', 'b.svg', ...sets],
      YAML,
    );
    const { final, case: filled } = JSON.parse(stdout);
    expect(filled).toMatchObject({ model: { b: 20 }, time: 'steady' });
    expect(read('b.csv')).toBe(`${Object.keys(final).join()}\n${Object.values(final).join()}\n`);
  });

  it.each([
    ['a byte-order mark and CRLF', Buffer.from(`\uFEFF${YAML.replaceAll('\n', '\r\n')}`)],
    ['bare CR', Buffer.from(YAML.replaceAll('\n', '\r'))],
    ['UTF-16', Buffer.from(`\uFEFF${YAML}`, 'utf16le')],
    ['UTF-16 big-endian, unmarked', Buffer.from(YAML, 'utf16le').swap16()],
    ['Latin-1 in a comment', Buffer.from(`# 20 °C\n${YAML}`, 'latin1')],
    ['JSON with tabs', JSON.stringify(CASE, undefined, '\t')],
  ])('reads %s', async (_, bytes) => {
    const { stdout } = await rheokin(['run', '-', '--json'], bytes);
    expect(JSON.parse(stdout).case).toMatchObject(CASE);
  });

  const aliases = Array.from(
    { length: 9 },
    (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`).join()}]`,
  );
  it.each([
    [['run', 'absent.yaml'], '', /absent\.yaml: it cannot be read/],
    [['run', '-'], '', /empty file/],
    [['run', '-'], 'model: [', /line 1/],
    [['run', '-'], `${YAML}time: 2\n`, /'time' again at line 8/],
    [['run', '-'], `${YAML}---\n${YAML}`, /several documents/],
    [['run', '-'], '['.repeat(1e5), /levels of nesting/],
    [['run', '-'], `a0: &a0 x\n${aliases.join('\n')}`, /alias/],
    [['run', '-'], `#${'x'.repeat(5e6)}`, /at most 4 MiB/],
    [['run', '-', '--set', 'model.b=-1'], YAML, /model\.b: expected/],
    [['run', '-', '--set', '__proto__.b=1'], YAML, /--set: expected path=value/],
    [['run', '-', '--out', 'a.png'], YAML, /--out: expected a file ending/],
    [['run', '-', '--out', 'no/folder.csv'], YAML, /cannot be written/],
    [['run', '-', '--threads', 'many'], YAML, /--threads/],
    [['run', '-', '--fast'], YAML, /unknown option/],
    [['run', '-'], 'model: {type:fene, b: 50}', /a space after the colon, got 'type:fene'/],
    [['examples', '../package'], '', /expected one of/],
  ])('exits with 2 on bad input %#', async (args, input, message) => {
    const { code, stdout, stderr } = await rheokin(args, input);
    expect(stderr).toMatch(message);
    expect([code, stdout]).toEqual([2, '']);
  });

  it('runs a mesh from beside its case file, and writes the flow for ParaView and as a picture', async () => {
    const outputs = ['w.vtu', 'w.svg'].flatMap((name) => ['--out', name]);
    const { code, stdout } = await rheokin([
      'run',
      join(EXAMPLES, 'wavy-channel.yaml'),
      '--json',
      ...outputs,
    ]);
    expect(code).toBe(0);
    const { final, error, mesh } = JSON.parse(stdout);
    // The wall bears the whole force of 3 on an area of 3, which a spline approximates.
    expect(Math.abs(final['drag@wall'] - 9)).toBeLessThan(error['drag@wall'] + 1e-3);
    expect(mesh).toBeUndefined();
    expect(read('w.vtu')).toMatch(/Name="stress"/);
    expect(read('w.svg')).toMatch(/streamlines at equal steps/);
  });

  it('does not write over its own case file', async () => {
    writeFileSync(join(folder, 'case.json'), JSON.stringify(CASE));
    expect((await rheokin(['run', 'case.json', '--out', './case.json'])).code).toBe(2);
    expect(JSON.parse(read('case.json'))).toEqual(CASE);
  });

  it.each([
    ['some', ['tolerance=1e-14']],
    ['no', ['model.b=100', 'flow={type: planar, rate: 9}', 'method={type: spectral, degree: 8}']],
  ])('exits with 3 and still writes a result that has %s numbers', async (_, sets) => {
    const outputs = ['c.json', 'c.csv', 'c.svg'].flatMap((name) => ['--out', name]);
    const { code, stdout, stderr } = await rheokin(
      ['run', '-', ...outputs, ...sets.flatMap((set) => ['--set', set])],
      YAML,
    );
    expect(code).toBe(3);
    expect(stdout).toMatch(/DID NOT MEET/);
    expect(stderr).not.toMatch(/could not write/);
    expect(JSON.parse(read('c.json')).converged).toBe(false);
  });

  it('exits with 130 on Ctrl-C', async () => {
    const endless = JSON.stringify({
      ...CASE,
      time: 1e4,
      method: { type: 'brownian', paths: 1e6, dt: 1e-4 },
    });
    // Once so much has gone through the pipe, the program is reading it.
    const interrupt = (child) => child.kill('SIGINT');
    expect((await rheokin(['run', '-'], endless + ' '.repeat(1e6), interrupt)).code).toBe(130);
  });
});

describe('the other commands', () => {
  it('list pairings that all run', async () => {
    const { models } = JSON.parse((await rheokin(['models', '--json'])).stdout);
    expect(models.map(({ type }) => type)).toEqual([
      'hookean',
      'fene',
      'fene-p',
      'fene-qe',
      'fene-yu-du-liu',
      'peterlin',
      'newtonian',
      'chain',
      'bead-rod',
      'doi',
      'fibre',
      'doi-edwards',
      'doi-edwards-single-mode',
      'mead-larson-doi',
      'ottinger',
    ]);
    for (const { type, fields, methods } of models) {
      const usual =
        type === 'chain' ? { spring: 'hookean', beads: 3 } : { b: 10, beads: 3, tauRatio: 20, lambdaMax: 5 };
      const model = {
        type,
        ...Object.fromEntries(Object.entries(usual).filter(([key]) => fields.includes(key))),
      };
      for (const method of methods) {
        const isReducer = ['pod', 'pgd', 'reduced-basis'].includes(method);
        const needed = {
          ...(type === 'fene' && method === 'finite-volume' && { dim: 2 }),
          ...(type === 'fibre' && isReducer && { interaction: 0.1 }),
          ...(type === 'chain' && isReducer && { spring: 'fene', b: 10, dim: 1 }),
        };
        const flow = needed.dim === 1 ? { type: 'gradient', kappa: [[0.5]] } : CASE.flow;
        const result = await simulate({
          ...CASE,
          model: { ...model, ...needed },
          flow,
          tolerance: 0.2,
          method: { type: method },
        });
        expect(result).toMatchObject({ converged: true, info: { method } });
      }
    }
    expect((await rheokin(['models'])).stdout).toMatch(/^fene .*spectral, brownian/m);
  });

  it('give a schema that takes every example, and refuses a misspelt key', async () => {
    const schema = z.fromJSONSchema(JSON.parse((await rheokin(['schema'])).stdout));
    const listing = (await rheokin(['examples'])).stdout;
    const files = readdirSync(EXAMPLES).filter((file) => file.endsWith('.yaml'));
    expect(files.length).toBeGreaterThan(3);
    for (const name of files.map((file) => file.replace('.yaml', ''))) {
      expect(listing).toContain(name);
      const example = parse(readFileSync(join(EXAMPLES, `${name}.yaml`), 'utf8'));
      expect(schema.safeParse(example).success, name).toBe(true);
    }
    expect((await rheokin(['examples', 'fene-shear'])).stdout).toBe(
      readFileSync(join(EXAMPLES, 'fene-shear.yaml'), 'utf8'),
    );
    const { flow } = parse((await rheokin(['examples', 'history'])).stdout);
    expect(flow.file).toBe(join(EXAMPLES, 'data/constriction.csv'));
    expect(schema.safeParse({ ...CASE, tolerence: 1 }).success).toBe(false);
  });
});
