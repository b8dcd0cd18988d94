// Table 3.1 of Ye's thesis: a call option on dS = 0.05 S dt + 0.2 S dW, through the driver that polymers use.
import { transientExperiment } from '../lib/flows/transient.js';
import { aimOf } from '../lib/methods/mlmc/aim.js';
import { Driver } from '../lib/methods/mlmc/driver.js';
import { LevelSource } from '../lib/methods/mlmc/source.js';
import { levelTable } from '../lib/methods/mlmc/table.js';
import { ProgressMeter } from '../lib/methods/progress.js';

/** By the formula of Black and Scholes. */
export const OPTION_VALUE = 0.1045058357;
const DISCOUNT = Math.exp(-0.05);

export async function optionValue(epsilon, seed) {
  const stage = { kappa: new Array(9).fill(0), omega: 0, duration: 1 };
  const experiment = transientExperiment([stage], 1, Float64Array.of(1), {
    readings: [{ key: 'value', terms: [[0, DISCOUNT]] }],
    leastStress: 0,
  });
  const rig = { experiment, tolerance: 1, options: { threads: 2 }, meter: new ProgressMeter() };
  const settings = {
    ...{ sampler: 'geometric-motion', drift: 0.05, volatility: 0.2, dim: 1, giesekus: false },
    ...{ seed, dt: 1, stepStrain: Infinity, atRest: new Float64Array(0) },
  };
  const source = new LevelSource(rig, { settings, refinement: 4, order: 1, bytesPerPath: 16, stepCost: 1 });
  // Only the end is wanted, and not the earlier times that an experiment checks.
  const aim = (estimate) => (entry) =>
    entry >= estimate.history.length - 12 ? aimOf(epsilon / DISCOUNT, Infinity)(estimate)(entry) : Infinity;
  const { analysis } = await new Driver(source, aim).run(false);
  return { value: analysis.estimate.final.value.value, ...levelTable(analysis) };
}
