// Gradients over time from a file.
import { writeFileSync } from 'node:fs';

import fc from 'fast-check';
import { expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { toCsv } from '../lib/io/formats.js';
import { SAVINGS, saveTable } from './data-support.js';
import { scratchFolder } from './reduction-support.js';
import {
  GENERAL_KAPPA,
  SAMPLING_SLACK,
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  gradient,
  logUniform,
  shear,
  steps,
  transpose,
  uniform,
} from './support.js';

const pathOf = scratchFolder();
const hookean = { type: 'hookean' };
const COMPONENTS = ['xx', 'xy', 'xz', 'yx', 'yy', 'yz', 'zx', 'zy', 'zz'].map((name) => `kappa.${name}`);
let files = 0;

function history(rows, more = {}) {
  const file = pathOf(`${files++}.csv`);
  writeFileSync(file, `${rows.map((row) => row.join()).join('\n')}\n`);
  return { type: 'history', file, ...more };
}

const constant = (kappa, end) => [
  ['time', ...COMPONENTS],
  ...[0, end].map((time) => [time, ...kappa.flat()]),
];
const ramp = (slope, end) => [['time', 'shearRate'], [0, 0], [end, slope * end]]; // prettier-ignore

/** The shear stress of a Maxwell fluid whose rate is linear between the rows. */
function maxwellStress(rows, end = Infinity) {
  let stress = 0;
  for (const [i, [from, rate]] of rows.slice(0, -1).entries()) {
    const [to, next] = rows[i + 1];
    const [slope, span] = [(next - rate) / (to - from), Math.min(to, end) - from];
    if (span > 0) stress = rate + slope * (span - 1) + (stress - rate + slope) * Math.exp(-span);
  }
  return stress;
}

it('any history of shear gives a Maxwell fluid its exact stress, within the errors', () =>
  forAll(
    fc.array(fc.tuple(logUniform(0.01, 30), uniform(-3, 3)), { minLength: 2, maxLength: 12 }),
    8,
    async (knots) => {
      let clock = -knots[0][0];
      const rows = knots.map(([gap, rate]) => [(clock += gap), rate]);
      const input = { model: hookean, flow: history([['time', 'shearRate'], ...rows]), samples: 4 };
      const { time, series, seriesError, final, error, converged } = await simulate(input);
      expect(converged).toBe(true);
      expectWithin(final['stress.xy'], maxwellStress(rows), error['stress.xy']);
      time.forEach((when, i) =>
        expectWithin(series['stress.xy'][i], maxwellStress(rows, when), seriesError['stress.xy']),
      );
    },
  ));

it('the steps are of order 4', async () => {
  const errorAt = async (refine) => {
    const method = { type: 'closure', stepTolerance: 1e-13 };
    const { final } = await simulate({
      model: hookean,
      flow: history(ramp(1, 1), { refine }),
      method,
      samples: 2,
    });
    return final['stress.xy'] - Math.exp(-1);
  };
  expectWithin(Math.log2((await errorAt(0)) / (await errorAt(1))), 4, 0.2);
});

it('a brief event in a long record is not averaged away', async () => {
  const rows = Array.from({ length: 20001 }, (_, i) => [i / 10, { 19993: 30, 19995: -30 }[i] ?? 1]);
  const { final, error } = await simulate({
    model: hookean,
    flow: history([['time', 'shearRate'], ...rows]),
  });
  expectWithin(final['stress.xy'], maxwellStress(rows), error['stress.xy']);
});

it('rates that alternate from row to row are not averaged away', async () => {
  const rows = Array.from({ length: 1201 }, (_, i) => [i / 2, (-1) ** i]);
  const flow = history([['time', 'shearRate'], ...rows]);
  const { final, error } = await simulate({ model: hookean, flow, samples: 2, tolerance: 1e-3 });
  expectWithin(final['stress.xy'], maxwellStress(rows), error['stress.xy']);
});

it('many paths share steps that are cut for none of them alone', async () => {
  const paths = Array.from({ length: 40 }, (_, path) =>
    Array.from({ length: 30 }, (_, i) => [
      i && (i + Math.sin(path + i * i) / 3) / 10,
      3 * Math.sin(path * i),
    ]),
  );
  const rows = paths.flatMap((own, path) => own.map((row) => [path, ...row]));
  const flow = history([['path', 'time', 'shearRate'], ...rows]);
  const result = await simulate({ model: hookean, flow, samples: 2, tolerance: 1e-3 });
  paths.forEach((own, i) =>
    expectWithin(result.paths.final['stress.xy'][i], maxwellStress(own), result.error['stress.xy']),
  );
});

it.each([0, 10, 1.7e9])(
  'a reading at a jump is of the flow before it, on a clock from %d',
  async (origin) => {
    const rows = [[0, 1], [0.3, 1], [0.3, 0], [0.4, 0]].map(([time, rate]) => [origin + time, rate]); // prettier-ignore
    const units = { time: 0.3, modulus: 1, solventViscosity: 10 };
    const flow = history([['time', 'shearRate'], ...rows]);
    const { series } = await simulate({ model: hookean, units, flow, time: 0.4, samples: 5 });
    expectWithin(series['stress.xy'][3], 10 + 0.3 * (1 - Math.exp(-1)), 1e-5);
  },
);

it('says which columns it left, and that it sorted the rows', async () => {
  const rows = [['time', 'shearRate', 'kappa.xx', 'kappa.yy'], [2, 1, 0.1, -0.1], [0, 1, 0.1, -0.1]]; // prettier-ignore
  const { warnings } = await simulate({ model: hookean, flow: history(rows), samples: 2 });
  expect(warnings.join()).toMatch(/kappa.yy, and not from shearRate.*were sorted/);
});

it('names a column that it does not know, which may be a misspelt component', async () => {
  const rows = [['time', 'kappa.xy', 'kapa.yx'], [0, 2, 2], [1, 2, 2]]; // prettier-ignore
  const { warnings } = await simulate({ model: hookean, flow: history(rows), samples: 2 });
  expect(warnings).toEqual([expect.stringMatching(/'kapa\.yx'.*not known/)]);
});

it('a long record of a sine is the oscillatory flow', async () => {
  const rows = Array.from({ length: 4001 }, (_, i) => [i / 1000, 3 * Math.cos(i / 500)]);
  const input = { model: fene(10, 2), samples: 3, tolerance: 1e-4 };
  const own = await simulate({ ...input, flow: history([['time', 'shearRate'], ...rows]) });
  expectAgreement(
    own,
    await simulate({ ...input, flow: { type: 'oscillatory', strain: 1.5, omega: 2 }, time: 4 }),
  );
});

it.each([
  [fene(10), 1e-5],
  [{ type: 'fibre', interaction: 0.1 }, 1e-4],
  [{ type: 'doi-edwards' }, 1e-3],
])('a constant gradient in three dimensions is that flow for %j', async (model, tolerance) => {
  const input = { model, samples: 3, tolerance };
  const own = await simulate({ ...input, flow: history(constant(GENERAL_KAPPA, 1)) });
  const usual = await simulate({ ...input, flow: gradient(GENERAL_KAPPA), time: 1 });
  expectAgreement(own, usual);
  for (const [key, values] of Object.entries(own.series))
    expectWithin(values[0], usual.series[key][0], own.seriesError[key] + usual.seriesError[key], key);
});

it('the transposed convention is an option', async () => {
  const run = (kappa, more) =>
    simulate({ model: hookean, flow: history(constant(kappa, 1), more), samples: 2 });
  const plain = await run(GENERAL_KAPPA);
  expect((await run(transpose(GENERAL_KAPPA), { transposed: true })).final).toEqual(plain.final);
  expect((await run(transpose(GENERAL_KAPPA))).final['stress.xx']).not.toBeCloseTo(
    plain.final['stress.xx'],
    2,
  );
});

it('two rows at one time, or held rows, are steps', async () => {
  const uniaxial = (rate) => ({ type: 'uniaxial', rate });
  const input = { model: { type: 'fene-p', b: 20 }, samples: 2 };
  const usual = await simulate({ ...input, flow: steps([uniaxial(2), 0.7], [uniaxial(-1), 0.5]) });
  const jump = [['time', 'extensionRate'], [0, 2], [0.7, 2], [0.7, -1], [1.2, -1]]; // prettier-ignore
  const held = [['time', 'rate'], [0, 2], [0.7, -1], [1.2, 99]]; // prettier-ignore
  expectAgreement(await simulate({ ...input, flow: history(jump) }), usual);
  expectAgreement(
    await simulate({ ...input, flow: history(held, { kind: 'uniaxial', interpolation: 'hold' }) }),
    usual,
  );
});

it('Brownian dynamics follows a history', async () => {
  const input = { model: fene(10), flow: history(ramp(3, 1)), samples: 2, tolerance: 0.05 };
  expectAgreement(
    await simulate({ ...input, method: { type: 'brownian' } }),
    await simulate(input),
    SAMPLING_SLACK,
  );
});

it('paths with times of their own run as one field, in seconds and pascals, with a solvent', async () => {
  const paths = { '=A1': [[0, 1], [2, 3], [4, -1]], late: [[1, 2], [1.5, 0.5], [3, 2]] }; // prettier-ignore
  const rows = Object.entries(paths).flatMap(([name, own]) =>
    own.map(([time, rate]) => [name, 10 * time, rate / 10]),
  );
  const units = { time: 10, modulus: 500, solventViscosity: 20 };
  const flow = history([['particle', 'time [s]', 'du/dy [1/s]'], ...rows]);
  const result = await simulate({ model: hookean, units, flow, samples: [5, 20, 40] });
  const exact = Object.values(paths).map((own) => 500 * maxwellStress(own) + 2 * own.at(-1)[1]);
  expect(result.paths.names).toEqual(Object.keys(paths));
  exact.forEach((stress, i) =>
    expectWithin(result.paths.final['stress.xy'][i], stress, result.error['stress.xy']),
  );
  expectWithin(result.final['stress.xy'], (exact[0] + exact[1]) / 2, result.error['stress.xy']);
  // The second has not begun at the first output, and has ended at the last.
  expect(result.paths.series['stress.xy'][1]).toBe(0);
  expect(result.paths.series['stress.xy'][5]).toBe(result.paths.final['stress.xy'][1]);
  expect(toCsv(result)).toMatch(/^path,time \[s],.*\n'=A1,5,/);
  expect(result.warnings).toEqual([]);
  expect((await simulate(result.case)).paths).toEqual(result.paths);
});

it('says what it assumed of a clock, of seconds and of a trace', async () => {
  const rows = [['time [s]', 'kappa.xx', 'kappa.yy'], [-3, 0.2, -0.1], [-1, 0.2, -0.1]]; // prettier-ignore
  const model = { type: 'hookean', dim: 2 };
  const result = await simulate({ model, flow: history(rows, { removeTrace: true }), samples: 2 });
  expect(result.warnings.join()).toMatch(/first row, which is at -3.*trace of up to 0.5.*seconds are taken/);
  expectAgreement(result, await simulate({ model, flow: { type: 'planar', rate: 0.15 }, time: 2 }));
});

it('a rigid rotation leaves no stress', async () => {
  const rows = [['time', 'kappa.xy', 'kappa.yx'], [0, 1, -1], [2, 3, -3]]; // prettier-ignore
  const { final } = await simulate({ model: fene(10), flow: history(rows), samples: 2 });
  expectWithin(final['stress.xx'], 0, 1e-12);
});

// prettier-ignore
it.each([
  [[['time', 'rate'], [0, 1], [1, 1]], /line 1: which rate.*flow\.kind/],
  [[['time', 'shearRate', 'extensionRate'], [0, 1, 1], [1, 1, 1]], /line 1: which rate.*flow\.kind/],
  [[['time', 'torque'], [0, 1], [1, 1]], /line 1: expected kappa.*flow\.columns/],
  [[['kappa.xy', 'kappa.yx'], [0, 1], [1, 1]], /line 1: expected a column of time/],
  [[['time', 'shearRate'], [0, 1], [1, ''], [2, 1]], /line 3: expected a number for shearRate/],
  [[['time', 'kappa.xx', 'kappa.yy'], [0, 1, -1], [1, 1, 0]], /line 3: expected a traceless.*flow\.removeTrace/],
  [[['time', 'kappa.xz'], [0, 0], [1, 1]], /line 3: expected kappa\.xz to be 0/],
  [[['time', 'shearRate'], [0, 1]], /line 2: expected at least two times/],
  [[['time', 'shearRate'], [0, 1], [0, 2], [0, 3], [1, 1]], /line 4: a third row/],
  [[['time', 'shearRate'], [0, 1], [1, 1], [0, 5], [1, 5]], /line 4: the time goes back/],
])('%j is refused by its line', async (rows, message) => {
  const flow = history(rows);
  const error = await failureOf(simulate({ model: fene(10, 2), flow }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(flow.file);
  expect(error.message).toMatch(message);
});

it.each([
  [{ time: 2 }, {}, 'time'],
  [{ time: 'steady' }, {}, 'time'],
  [{ probes: [0.5] }, {}, 'probes'],
  [{ distribution: true }, {}, 'distribution'],
  [{ model: { type: 'newtonian' } }, {}, 'model.type'],
  [{}, { transposed: true }, 'flow.transposed'],
  [{}, { table: 2 }, 'flow.table'],
])('%j with %j is refused at %s', async (change, more, field) => {
  const error = await failureOf(simulate({ model: hookean, flow: history(ramp(1, 1), more), ...change }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

it('gives one result however its file was saved', async () => {
  const table = { names: ['time', 'kappa.xy', 'kappa.yx'], units: ['s', '1/s', '1/s'], rows: [[0, 0.5, 0], [1.5, 2.25, -0.125], [3, 0.75, 0.25], [6, 0, 0]] }; // prettier-ignore
  const run = (flow) =>
    simulate({ model: hookean, units: { time: 2, modulus: 50 }, flow, samples: 2, tolerance: 1e-3 });
  const clean = await run(history([table.names, ...table.rows]));
  for (const way of Object.keys(SAVINGS)) {
    const { path, options } = await saveTable(pathOf(''), way, table);
    const { final } = await run({ type: 'history', file: path, ...options });
    expectWithin(final.N1, clean.final.N1, 1e-10 * clean.final.N1, way);
  }
});

it('a history is no step of a protocol', async () => {
  const error = await failureOf(
    simulate({ model: hookean, flow: steps([history(ramp(1, 1)), 1], [shear(1), 1]) }),
  );
  expect(error.field).toBe('flow.steps[0].flow.type');
});
