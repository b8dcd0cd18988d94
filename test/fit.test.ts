// Fitting. The data are exact solutions, with seeded noise.
import { expect, it } from 'vitest';

import { AbortError, InputError, fit, simulate } from '../lib/index.js';
import { pairUp } from '../lib/run/pairing.js';
import { gaussians, logSpaced, maxwell, peterlinViscosity, writeTable } from './fit-support.js';
import { scratchFolder } from './reduction-support.js';
import { chain, expectWithin, failureOf, rootMeanSquare, shear } from './support.js';

const pathOf = scratchFolder();
const hookean = { type: 'hookean' };
const MODES = [
  { time: 4, modulus: 300 },
  { time: 0.08, modulus: 5000 },
];
const BOTH = ['units.time', 'units.modulus'];
const exactly = (value) => value;

function sweep(fluid, blur = exactly, omegas = logSpaced(0.02, 500, 25)) {
  const rows = omegas.map((omega) => [omega, blur(fluid.storage(omega)), blur(fluid.loss(omega))]);
  return writeTable(pathOf('sweep.csv'), ['omega [rad/s]', "G' [Pa]", "G'' [Pa]"], rows);
}

function startUp(fluid, blur = exactly) {
  const rows = logSpaced(0.05, 20, 30).map((time) => [time, blur(fluid.viscosity(time))]);
  return writeTable(pathOf('start-up.csv'), ['time [s]', 'viscosity [Pa.s]'], rows);
}

/** Each parameter's miss in its own standard errors should be a standard Gaussian number. */
function expectHonestErrors(scores) {
  expect(Math.max(...scores.map(Math.abs))).toBeLessThan(5);
  // Four standard deviations of a root mean square, if only half of the scores are independent.
  expectWithin(rootMeanSquare(scores), 1, 4 / Math.sqrt(scores.length));
}

const scoresOf = ({ parameters }, truth) =>
  Object.entries(truth).map(
    ([name, value]) => (parameters[name].value - value) / parameters[name].standardError,
  );

it('two modes and a solvent are recovered within their standard errors, over seeds', async () => {
  const truth = { 'units.solventViscosity': 3 };
  MODES.forEach(({ time, modulus }, i) =>
    Object.assign(truth, { [`units.modes.${i}.time`]: time, [`units.modes.${i}.modulus`]: modulus }),
  );
  const units = { modes: [{ time: 20, modulus: 50 }, { time: 0.01, modulus: 1000 }], solventViscosity: 1 }; // prettier-ignore
  const scores = [];
  for (let seed = 1; seed <= 40; seed++) {
    const next = gaussians(seed);
    const data = sweep(maxwell(MODES, 3), (value) => value * (1 + 0.03 * next()));
    const found = await fit({ model: hookean, units, data, parameters: Object.keys(truth) });
    expect(found.warnings).toEqual([]);
    scores.push(...scoresOf(found, truth));
  }
  expectHonestErrors(scores);
});

it('noise of one size in a start-up is fitted as absolute, over seeds', async () => {
  const scores = [];
  for (let seed = 1; seed <= 20; seed++) {
    const next = gaussians(seed);
    const file = startUp(maxwell([MODES[0]]), (value) => value + 25 * next());
    const data = { file, flow: 'shear', rate: 0.5, noise: 'absolute' };
    const found = await fit({ model: hookean, units: { time: 1, modulus: 1000 }, data, parameters: BOTH });
    scores.push(...scoresOf(found, { 'units.time': 4, 'units.modulus': 300 }));
  }
  expectHonestErrors(scores);
});

it('a start-up, a flow curve and a sweep together give b, which the linear tests alone cannot', async () => {
  const [b, time, modulus] = [40, 2, 700];
  const linear = maxwell([{ time: (time * b) / (b + 3), modulus }]);
  const truth = { 'units.time': time, 'units.modulus': modulus, 'model.b': b };
  const material = { model: { type: 'fene-p', b: 200 }, units: { time: 0.5, modulus: 200 } };
  const scores = [];
  for (let seed = 1; seed <= 6; seed++) {
    const next = gaussians(seed);
    const blur = (value) => value * (1 + 0.02 * next());
    const rows = logSpaced(0.1, 100, 8).map((rate) => [
      rate,
      blur(modulus * time * peterlinViscosity(b, rate * time)),
    ]);
    const data = [
      sweep(linear, blur),
      { file: startUp(linear, blur), flow: 'shear', rate: 1e-4 },
      writeTable(pathOf('curve.csv'), ['shear rate [1/s]', 'viscosity [Pa.s]'], rows),
    ];
    const found = await fit({ ...material, data, parameters: Object.keys(truth) });
    expect(found.curves.map(({ test }) => test)).toEqual([
      'oscillatory',
      'oscillatory',
      'start-up',
      'steady',
    ]);
    scores.push(...scoresOf(found, truth));
  }
  expectHonestErrors(scores);

  const { parameters, warnings } = await fit({
    ...material,
    data: sweep(linear),
    parameters: Object.keys(truth),
  });
  expect(parameters['model.b']).toMatchObject({ determined: false, standardError: null });
  expect(parameters['units.modulus'].determined).toBe(true);
  expectWithin(parameters['units.modulus'].value, modulus, 1e-4 * modulus);
  expect(warnings.join()).toMatch(/cannot determine model\.b/);
});

it('a parameter with no effect, or that only the terminal zone would fix, is not determined', async () => {
  const next = gaussians(1);
  const data = sweep(maxwell([MODES[1]]), (value) => value * (1 + 0.02 * next()));
  const model = { type: 'mead-larson-doi', tauRatio: 10 };
  const { parameters } = await fit({
    model,
    units: { time: 1, modulus: 1000 },
    data,
    parameters: [...BOTH, 'model.tauRatio'],
  });
  expect(Object.values(parameters).map(({ determined }) => determined)).toEqual([true, true, false]);
  const terminal = {
    file: sweep(maxwell([MODES[1]]), (value) => value * (1 + 0.02 * next()), logSpaced(1e-3, 0.1, 20)),
    quantities: ['lossModulus'],
  };
  const { warnings } = await fit({
    model: hookean,
    units: { time: 0.05, modulus: 1000 },
    data: terminal,
    parameters: BOTH,
  });
  expect(warnings.join()).toMatch(/cannot determine units\.time.*cannot determine units\.modulus/);
});

// The linear moduli of FENE-P fix only its modulus and λ b / (b + 3).
it.each([5, 100, 10_000])('a parameter that another can undo is not determined, from b = %d', async (b) => {
  const next = gaussians(1);
  const { parameters, correlation } = await fit({
    model: { type: 'fene-p', b },
    units: { time: 3, modulus: 200 },
    data: sweep(maxwell([MODES[0]]), (value) => value * (1 + 0.02 * next())),
    parameters: [...BOTH, 'model.b'],
  });
  expect(Object.values(parameters).map(({ determined }) => determined)).toEqual([false, true, false]);
  expect(Math.max(...correlation.flat().map(Math.abs))).toBe(1);
});

it('names the unknown columns of a table that lacks a quantity, and keeps the rates of a flow curve', async () => {
  const material = { model: hookean, units: { time: 3, modulus: 200 }, parameters: BOTH };
  const fluid = maxwell([MODES[0]]);
  const rows = logSpaced(0.02, 500, 9).map((omega) => [omega, fluid.storage(omega), fluid.loss(omega)]);
  const warningsWith = async (...headers) =>
    (await fit({ ...material, data: writeTable(pathOf('typo.csv'), headers, rows) })).warnings;
  expect(await warningsWith('omega [rad/s]', "G' [Pa]", 'Loss modulous [Pa]')).toEqual([
    expect.stringMatching(/only storageModulus is fitted.*Loss modulous/),
  ]);
  const file = writeTable(pathOf('curve.csv'), ['shear rate [1/s]', 'viscosity [Pa.s]', 'N1 [Pa]'], rows);
  await expect(fit({ ...material, data: { file, rate: 5 } })).rejects.toThrow(
    /data\[0]\.rate.*its own rates/,
  );
});

it('a bound holds, and a misfit is reported', async () => {
  const data = sweep(maxwell([MODES[0]]));
  const parameters = { 'units.time': [0.1, 2], 'units.modulus': { start: 50 } };
  const found = await fit({ model: hookean, units: { time: 1, modulus: 1 }, data, parameters });
  expectWithin(found.parameters['units.time'].value, 2, 1e-12);
  expect(found.warnings.join()).toMatch(/units\.time is at its bound of 2.*systematically/);
  // With the time fixed, the best modulus is a geometric mean.
  const [{ x }, held] = [found.curves[0], maxwell([{ time: 2, modulus: 1 }])];
  const logs = [...x].flatMap((omega) =>
    ['storage', 'loss'].map((part) => Math.log(maxwell([MODES[0]])[part](omega) / held[part](omega))),
  );
  const mean = Math.exp(logs.reduce((a, b) => a + b) / logs.length);
  expectWithin(found.parameters['units.modulus'].value, mean, 2e-3 * mean);
  expect((await simulate({ ...found.case, flow: shear(1), time: 1 })).converged).toBe(true);
});

it('a weight moves the fit towards its file', async () => {
  const fluidOf = (modulus) => maxwell([{ time: 4, modulus }]);
  const modulusAt = async (weight) => {
    const data = [{ file: sweep(fluidOf(100)), weight }, { file: startUp(fluidOf(200)), flow: 'shear', rate: 1 }]; // prettier-ignore
    return (
      await fit({ model: hookean, units: { time: 4, modulus: 1 }, data, parameters: ['units.modulus'] })
    ).case.units.modulus;
  };
  for (const weight of [0.6, 6])
    expectWithin(await modulusAt(weight), 100 * 2 ** (30 / (30 + 50 * weight)), 0.3);
});

it('several start-ups in one table are told apart by their rates', async () => {
  const fluid = maxwell([MODES[0]]);
  const rows = [0.1, 2].flatMap((rate) =>
    logSpaced(0.1, 9, 6).map((time) => [time, rate, rate * fluid.viscosity(time)]),
  );
  const data = writeTable(pathOf('both.csv'), ['time', 'shearRate', 'stress.xy'], rows);
  const { curves, residual } = await fit({
    model: hookean,
    units: { time: 1, modulus: 100 },
    data,
    parameters: BOTH,
  });
  expect(curves.map(({ rate }) => rate)).toEqual([0.1, 2]);
  expect(residual).toBeLessThan(1e-5);
});

it.each([
  { type: 'doi-edwards' },
  { type: 'ottinger', tauRatio: 20, lambdaMax: 5 },
  { type: 'fene-p', b: 5 },
  chain('hookean', 4),
])('the spectrum of $type gives the moduli of a small oscillation', async (model) => {
  const flow = { type: 'oscillatory', strain: 1e-3, omega: 3 };
  const { final } = await simulate({ model, flow, time: 'periodic', tolerance: 1e-4 });
  const fluid = maxwell(pairUp({ dim: 3, ...model }, undefined).model.spectrum());
  expectWithin(final.storageModulus, fluid.storage(3), 3e-4);
  expectWithin(final.lossModulus, fluid.loss(3), 3e-4);
});

it('the spectrum of Doi and Edwards is their series, up to high frequencies', () => {
  const series = Array.from({ length: 500_000 }, (_, i) => ({
    time: (2 * i + 1) ** -2,
    modulus: 8 / (Math.PI * (2 * i + 1)) ** 2,
  }));
  const own = maxwell(pairUp({ type: 'doi-edwards', dim: 3 }, undefined).model.spectrum());
  for (const omega of logSpaced(1e-2, 1e8, 11)) {
    for (const part of ['storage', 'loss'])
      expectWithin(own[part](omega) / maxwell(series)[part](omega), 1, 1e-4);
  }
});

it('a model with no known spectrum is oscillated', async () => {
  // Dilute rods have the modulus 3/5, which relaxes at the rate 6.
  const data = { file: sweep(maxwell([{ time: 0.5, modulus: 60 }]), exactly, [0.5, 2, 8]) };
  const { parameters } = await fit({
    model: { type: 'doi' },
    units: { time: 1, modulus: 50 },
    data,
    parameters: BOTH,
  });
  expectWithin(parameters['units.time'].value, 3, 1e-3);
  expectWithin(parameters['units.modulus'].value, 100, 0.03);
});

it('can be cancelled', async () => {
  const controller = new AbortController();
  const spec = {
    model: hookean,
    units: { time: 1, modulus: 1 },
    data: sweep(maxwell(MODES)),
    parameters: BOTH,
  };
  const error = await failureOf(
    fit(spec, { signal: controller.signal, onProgress: () => controller.abort() }),
  );
  expect(error).toBeInstanceOf(AbortError);
});

// prettier-ignore
it.each([
  [['time', 'viscosity'], {}, /line 1: is it shear or extension\? Set data\[0]\.flow/],
  [['time', 'stress.xy'], {}, /line 1: which rate was it measured at\? Give data\[0]\.rate/],
  [['time', 'torque'], { flow: 'shear', rate: 1 }, /line 1: expected one of stress\.xy.*data\[0]\.columns/],
  [['time', 'shearRate', 'stress.xy'], {}, /line 1: its rate changes with time\. Set data\[0]\.test/],
  [['omega', 'storageModulus'], { rate: 1 }, /data\[0]\.rate: expected none/],
  [['time', 'stress.xy'], { rate: 1, quantities: ['lossModulus'] }, /data\[0]\.quantities/],
])('a table of %j with %j is refused', async (header, more, message) => {
  const file = writeTable(pathOf('odd.csv'), header, [1, 2, 3, 4].map((value) => header.map(() => value)));
  const error = await failureOf(fit({ model: hookean, units: { time: 1, modulus: 1 }, data: [{ file, ...more }], parameters: BOTH }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

it.each([
  [['model.dim'], 'parameters'],
  [['flow.rate'], 'parameters'],
  [[], 'parameters'],
  [['units.modes.0.time'], 'parameters'],
  [['units.solventViscosity'], 'parameters.units.solventViscosity.start'],
  [{ 'units.time': [5, 9] }, 'units.time'],
  [{ 'units.time': [2, 0.5] }, 'parameters.units.time'],
])('the parameters %j are refused at %s', async (parameters, field) => {
  const error = await failureOf(
    fit({ model: hookean, units: { time: 1, modulus: 1 }, data: sweep(maxwell(MODES)), parameters }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

it.each([
  [0.01, 1e-5],
  [1e5, 1000],
])('with a modulus of %d, a solvent of %d is found from 0', async (modulus, viscosity) => {
  const next = gaussians(1);
  const data = sweep(maxwell([{ time: 0.3, modulus }], viscosity), (value) => value * (1 + 0.02 * next()));
  const truth = { 'units.time': 0.3, 'units.modulus': modulus, 'units.solventViscosity': viscosity };
  const units = { time: 1, modulus: 1, solventViscosity: 0 };
  const found = await fit({ model: hookean, units, data, parameters: Object.keys(truth) });
  expect(found.warnings).toEqual([]);
  expect(Math.max(...scoresOf(found, truth).map(Math.abs))).toBeLessThan(4);
});

const FLUID = { time: 0.3, modulus: 1000 };
const startUpRows = (rate, times) =>
  times.map((time) => [time, rate, rate * maxwell([FLUID]).viscosity(time)]);
const fitRows = (rows, source = {}, units = { time: 1, modulus: 100 }) => {
  const file = writeTable(pathOf('rows.csv'), ['time [s]', 'shear rate [1/s]', 'stress [Pa]'], rows);
  return fit({ model: hookean, units, data: { file, ...source }, parameters: BOTH });
};

it('a short start-up beside a long one keeps its own rate', async () => {
  const rows = [...startUpRows(1, logSpaced(0.02, 5, 40)), ...startUpRows(2, logSpaced(0.01, 0.025, 9))];
  const { curves, parameters } = await fitRows(rows);
  expect(curves.map(({ rate }) => rate).sort()).toEqual([1, 2]);
  expectWithin(parameters['units.modulus'].value, FLUID.modulus, 0.1);
});

it.each([0, 2])('a step to the rate %d is not taken for a start-up', async (rate) => {
  const rows = [...startUpRows(1, logSpaced(0.02, 1, 42)), ...startUpRows(rate, logSpaced(1.1, 2, 8))];
  expect((await failureOf(fitRows(rows))).message).toMatch(/one rate follows another/);
});

it('names a point that dominates the fit', async () => {
  const rows = startUpRows(2, logSpaced(0.05, 3, 29));
  rows[3][2] = 1e-3;
  expect((await fitRows(rows)).warnings.join()).toMatch(/one point, stress.xy at time 0.07\d*, dominates/);
});

it('a start on a plateau far below the data is no minimum', async () => {
  const rows = startUpRows(2, logSpaced(0.05, 3, 29));
  const error = await failureOf(fitRows(rows, { noise: 'absolute' }, { time: 1e-6, modulus: 1e-6 }));
  expect(error.message).toMatch(/far below the data/);
});

it('refuses one parameter under two spellings', async () => {
  const parameters = ['units.modes.0.time', 'units.modes[0].time'];
  const data = sweep(maxwell(MODES));
  const error = await failureOf(fit({ model: hookean, units: { modes: MODES }, data, parameters }));
  expect(error.message).toMatch(/each name once/);
});
