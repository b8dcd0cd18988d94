// Seconds and pascals, several modes, and a solvent.
import { expect, it } from 'vitest';

import { ConvergenceError, InputError, simulate } from '../lib/index.js';
import { toCsv } from '../lib/io/formats.js';
import { toSvg } from '../lib/report/plot.js';
import { expectWithin, failureOf, fene, shear, steps } from './support.js';

const hookean = { type: 'hookean' };
const MODES = [
  { time: 2.5, modulus: 40 },
  { time: 0.03, modulus: 900 },
];
const SOLVENT = 1.5;
const units = { modes: MODES, solventViscosity: SOLVENT };
const overModes = (term) => MODES.reduce((total, { time, modulus }) => total + modulus * term(time), 0);

it('a start-up of two Maxwell modes and a solvent is exact at every time', async () => {
  const [rate, samples] = [3, [0, 0.01, 0.1, 0.7]];
  const result = await simulate({ model: hookean, units, flow: shear(rate), time: 0.7, samples });
  const { series, seriesError, final, error, properties } = result;
  expect([...result.time]).toEqual(samples);
  samples.forEach((t, i) => {
    const viscosity = SOLVENT + overModes((time) => time * (1 - Math.exp(-t / time)));
    const psi1 = overModes((time) => 2 * time ** 2 * (1 - (1 + t / time) * Math.exp(-t / time)));
    const exact = { viscosity, psi1, 'stress.xy': rate * viscosity, N1: rate * rate * psi1 };
    for (const [key, value] of Object.entries(exact)) {
      expectWithin(series[key][i], value, seriesError[key], key);
      if (t === 0.7) expectWithin(final[key], value, error[key], key);
    }
  });
  expect(error['stress.xy']).toBeLessThan(1e-5 * final['stress.xy']);
  expectWithin(properties.zeroShearViscosity, SOLVENT + overModes((time) => time), 1e-12);
  expectWithin(properties.relaxationTime, overModes((time) => time ** 2) / overModes((time) => time), 1e-12);
  expectWithin(final['conformation.xy@2'], rate * 0.03, 1e-6);
  expect(result.units).toMatchObject({ time: 's', N1: 'Pa', viscosity: 'Pa·s', psi1: 'Pa·s²' });
  expect(toCsv(result)).toMatch(/^time \[s],stress\.xx \[Pa],.*viscosity \[Pa·s].*,conformation\.xx@1,/);
  expect(await toSvg(result)).toMatch(/time \/ s[^]*stress \/ Pa/);
});

it('a frequency in hertz gives the moduli of the modes and the solvent', async () => {
  const flow = { type: 'oscillatory', strain: 0.1, frequency: 0.8 };
  const { final, error, time } = await simulate({ model: hookean, units, flow, time: 'periodic' });
  const omega = 2 * Math.PI * 0.8;
  const loss = overModes((time) => (omega * time) / (1 + (omega * time) ** 2));
  expectWithin(final.lossModulus, loss + SOLVENT * omega, error.lossModulus);
  expectWithin(
    final.storageModulus,
    overModes((time) => 1 - 1 / (1 + (omega * time) ** 2)),
    error.storageModulus,
  );
  expectWithin(final.period, 1.25, 1e-12);
  expectWithin(time.at(-1), 1.25, 1e-12);
  expect(final.regime).toBe('driven');
});

it("a steady extension has the solvent's Trouton viscosity too", async () => {
  const { final, error } = await simulate({
    model: hookean,
    units,
    flow: { type: 'uniaxial', rate: 0.1 },
    time: 'steady',
  });
  const polymer = overModes((time) => (3 * time) / ((1 - 0.2 * time) * (1 + 0.1 * time)));
  expectWithin(final.viscosity, polymer + 3 * SOLVENT, error.viscosity + 1e-12);
});

it("the solvent's stress follows each step at once", async () => {
  const flow = steps([shear(2), 0.1], [shear(-5), 0.2]);
  const run = (solventViscosity) =>
    simulate({
      model: hookean,
      units: { modes: MODES, solventViscosity },
      flow,
      samples: [0.05, 0.1, 0.2, 0.3],
    });
  const [dry, wet] = [await run(0), await run(SOLVENT)];
  [2, 2, -5, -5].forEach((rate, i) =>
    expectWithin(wet.series['stress.xy'][i] - dry.series['stress.xy'][i], SOLVENT * rate, 1e-10),
  );
});

it.each([fene(10), { type: 'doi', U: 2 }, { type: 'mead-larson-doi', tauRatio: 5 }])(
  'one mode of $type is its dimensionless run, scaled',
  async (model) => {
    const plain = await simulate({ model, flow: shear(2), time: 1.5, samples: 4 });
    const lab = await simulate({
      model,
      units: { time: 8, modulus: 1e5 },
      flow: shear(0.25),
      time: 12,
      samples: 4,
    });
    for (const [key, value] of Object.entries(plain.final)) {
      const factor = { Pa: 1e5, 'Pa·s': 8e5, 'Pa·s²': 64e5 }[lab.units[key]] ?? 1;
      expectWithin(lab.final[key] / factor, value, 1e-12 * (1 + Math.abs(value)), key);
      expectWithin(lab.error[key] / factor, plain.error[key], 1e-15, key);
    }
  },
);

it.each([{ time: 0.3, modulus: 7 }, units])(
  'the case of a result in %j gives its numbers again',
  async (given) => {
    const result = await simulate({
      model: fene(10),
      units: given,
      flow: steps([shear(1), 0.1], [shear(0), 0.2]),
    });
    expect((await simulate(result.case)).final).toEqual(result.final);
  },
);

it('a message is in seconds, or says which unit it has', async () => {
  const base = { model: hookean, units: { time: 0.2, modulus: 15 } };
  const uniaxial = { type: 'uniaxial', rate: 20 };
  for (const [change, pattern] of [
    [{ flow: steps([shear(1), 1.5]), time: 3 }, /which last 1\.5 s, got 3$/],
    [{ flow: uniaxial, time: 'steady' }, /rates in units of 5 per second/],
    [{ flow: uniaxial, time: 200, method: { type: 'closure' } }, /a time of .* times in units of 0\.2 s/],
  ])
    await expect(simulate({ ...base, ...change })).rejects.toThrow(pattern);
});

it('a mode that fails is named, and the best result is in pascals', async () => {
  const input = { model: hookean, units, flow: shear(1), time: 1, tolerance: 1e-14 };
  const error = await failureOf(simulate(input));
  expect(error).toBeInstanceOf(ConvergenceError);
  expect(error.message).toMatch(/^Mode 1: /);
  expect(error.result.units['stress.xy']).toBe('Pa');
});

it.each([
  [{ units: { time: 1 } }, 'units.modulus'],
  [{ units: { ...units, time: 1 } }, 'units.time'],
  [{ units: { time: -1, modulus: 1 } }, 'units.time'],
  [{ distribution: true }, 'distribution'],
  [{ samples: [0.5, 2] }, 'samples[1]'],
  [{ units: { time: 1e7, modulus: 1 } }, 'flow'],
  [{ flow: { type: 'uniaxial', rate: 1 }, time: 'steady' }, 'time'],
  [{ flow: { type: 'oscillatory', strain: 1 } }, 'flow.omega'],
  [{ flow: { type: 'oscillatory', strain: 1, omega: 1, frequency: 1 } }, 'flow.frequency'],
  [{ flow: { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5 } }, 'units'],
])('%j is refused at %s', async (change, field) => {
  const error = await failureOf(simulate({ model: hookean, units, flow: shear(1), time: 1, ...change }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});
