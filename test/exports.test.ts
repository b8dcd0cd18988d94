// The command's files for a rheologist: RepTate's formats, tables with units, and fits.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, it } from 'vitest';
import { parse } from 'yaml';

import { readData } from '../lib/index.js';
import { commandInFolder } from './cli-support.js';
import { logSpaced, maxwell, writeTable } from './fit-support.js';
import { expectWithin, shear } from './support.js';

const { folder, read, rheokin } = commandInFolder();
const material = { model: { type: 'hookean' }, units: { time: 2, modulus: 300 } };

async function exported(name, test) {
  const { code, stdout } = await rheokin(
    ['run', '-', '--json', '--out', name],
    JSON.stringify({ ...material, ...test }),
  );
  expect(code).toBe(0);
  const [table] = await readData(join(folder, name));
  return { table, result: JSON.parse(stdout) };
}

it.each([
  ['a.shear', shear(0.5), ['stress.xy', 'N1']],
  ['a.uext', { type: 'uniaxial', rate: 0.5 }, ['N1']],
  ['a.csv', shear(0.5), ['stress.xy', 'viscosity', 'psi1', 'conformation.xx']],
])('%s reads back exactly', async (name, flow, keys) => {
  const { table, result } = await exported(name, { flow, time: 3, samples: [0.001, 1, 3] });
  expect([...table.columns.time]).toEqual(result.time);
  for (const key of keys) {
    expect([...table.columns[key]]).toEqual(result.series[key]);
    expect(table.units[key] || undefined).toBe(result.units[key]);
  }
  if (name !== 'a.csv') expect(read(name)).toMatch(/^gdot=0\.5;\nt\tsigma.*\ns\tPa.*\n0\.001\t/);
});

it('a.tts has the moduli', async () => {
  const flow = { type: 'oscillatory', strain: 0.01, frequency: 0.25 };
  const { columns } = (await exported('a.tts', { flow, time: 'periodic' })).table;
  expect([...columns.omega]).toEqual([Math.PI / 2]);
  expectWithin(columns.storageModulus[0], maxwell([material.units]).storage(Math.PI / 2), 1e-3);
});

it('a format that the case cannot fill is refused before the run', async () => {
  const { code, stderr } = await rheokin(
    ['run', '-', '--out', 'b.uext'],
    JSON.stringify({ ...material, flow: shear(1), time: 1 }),
  );
  expect([code, stderr]).toEqual([2, 'rheokin: --out: a .uext file needs a start-up of uniaxial\n']);
});

it('rheokin fit finds its data beside its file, writes every format, and keeps names as text', async () => {
  mkdirSync(join(folder, 'lab'));
  const name = '=SUM(1)<img src=x>.csv';
  const fluid = maxwell([{ time: 7, modulus: 40 }]);
  writeTable(
    join(folder, 'lab', name),
    ['omega', 'storageModulus'],
    logSpaced(0.01, 9, 9).map((omega) => [omega, fluid.storage(omega)]),
  );
  writeFileSync(
    join(folder, 'lab/fit.yaml'),
    JSON.stringify({ ...material, data: [name], parameters: ['units.time', 'units.modulus'] }),
  );
  const outputs = ['json', 'csv', 'svg', 'html', 'yaml'].flatMap((extension) => [
    '--out',
    `fit.${extension}`,
  ]);
  const { code, stdout } = await rheokin(['fit', 'lab/fit.yaml', ...outputs]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/units\.time +7\.0000.* s\n/);
  expect(JSON.parse(read('fit.json'))).toMatchObject({ format: 1, converged: true });
  expectWithin(parse(read('fit.yaml')).units.modulus, 40, 1e-6);
  expect(read('fit.csv')).toContain("\n'=SUM(1)");
  for (const file of ['fit.svg', 'fit.html']) expect(read(file)).not.toContain('<img');
  expect(readdirSync(folder).filter((file) => file.endsWith('.tmp'))).toEqual([]);

  const { stderr } = await rheokin(['fit', 'lab/fit.yaml', '--out', `lab/${name}`]);
  expect(stderr).toMatch(/is the data file itself/);
});
