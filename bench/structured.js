// The cost of the structured flows. There is no baseline: the aims are a time and a rate of growth.
import { readFileSync } from 'node:fs';

import { parse } from 'yaml';

import { contraction } from '../dist/flows/plane/geometries/step.js';
import { simulate } from '../dist/index.js';
import { runAlone, stepCost } from './plane.js';
import { report } from './report.js';
import { median, pathOf } from './timing.js';

const EXAMPLES = [
  ...[
    'nematic-couette',
    'nematic-layers',
    'spurt',
    'spurt-start-up',
    'spurt-nematic',
    'spurt-contraction',
    'spurt-bands',
  ],
  ...['liquid-crystal', 'liquid-crystal-rods', 'confined-poiseuille', 'circular-shear', 'fibre-cavity'],
  ...['meshless-poiseuille', 'meshless-contraction'],
];
/** Ten times the cells. */
const TENFOLD = Math.log2(10) / 2;
const ABOUT_LINEAR = { most: 1.3 };

/** @param {string} name */
const example = (name) => parse(readFileSync(pathOf(`../examples/${name}.yaml`), 'utf8'));

/**
 * An example at a fixed resolution, and the key of its flow that then takes two values.
 * @type {[name: string, flow: object, more: object, key: string, values: number[]][]}
 */
const GROWTH = [
  [
    'nematic-couette',
    { dt: 0.01 },
    { time: 0.2, method: { type: 'spectral', degree: 14 } },
    'points',
    [101, 1001],
  ],
  ['spurt', {}, { method: { type: 'spectral', degree: 24 } }, 'points', [25, 250]],
  ['spurt-nematic', { steps: 600 }, { time: 200 }, 'points', [100, 1000]],
  ['spurt-contraction', { dt: 0.05 }, { time: 2 }, 'refine', [-1, -1 + TENFOLD]],
  ['fibre-cavity', {}, { method: { type: 'spectral', degree: 16 } }, 'refine', [-1, -1 + TENFOLD]],
  [
    'nematic-layers',
    { dt: 0.01 },
    { time: 0.2, method: { type: 'spectral', degree: 14 } },
    'points',
    [101, 1001],
  ],
  [
    'spurt-start-up',
    { steps: 400 },
    { time: 200, method: { type: 'spectral', degree: 24 } },
    'points',
    [100, 1000],
  ],
  ['spurt-bands', {}, { time: 20, method: { type: 'spectral', degree: 8 } }, 'refine', [-1, -1 + TENFOLD]],
  [
    'liquid-crystal',
    { dt: 0.05 },
    { time: 1, method: { type: 'spectral', degree: 16 } },
    'refine',
    [-0.5, -0.5 + TENFOLD],
  ],
  ['liquid-crystal-rods', {}, { time: 0.2 }, 'refine', [-1, -1 + TENFOLD]],
  ['circular-shear', {}, { method: { type: 'spectral', degree: 24 } }, 'refine', [0, TENFOLD]],
  ['confined-poiseuille', {}, { method: { type: 'spectral', degree: 8 } }, 'modes', [12, 120]],
  [
    'confined-poiseuille',
    { steps: 400 },
    { time: 1, method: { type: 'spectral', degree: 8 } },
    'modes',
    [12, 120],
  ],
  [
    'confined-poiseuille',
    { steps: 20 },
    { time: 1, method: { type: 'brownian', paths: 65_536 } },
    'modes',
    [4, 40],
  ],
];

async function growth() {
  for (const [name, flow, more, key, values] of GROWTH) {
    const given = { ...example(name), ...more };
    const runs = [];
    for (const value of values) {
      const input = {
        ...given,
        flow: { ...given.flow, ...flow, [key]: value },
        ...(given.time !== 'steady' && { samples: 2 }),
      };
      const infos = [];
      for (let round = 0; round < 3; round++) infos.push((await simulate(input, { threads: 1 })).info);
      runs.push({
        seconds: median(infos.map(({ seconds }) => seconds)),
        size: key === 'refine' ? (infos[0]?.unknowns ?? NaN) : value,
      });
    }
    const [small, large] = runs;
    if (!small || !large) throw new Error('A growth needs two runs');
    const power = Math.log(large.seconds / small.seconds) / Math.log(large.size / small.size);
    report(
      `cost of ${name}, ${given.method.type}, time ${String(given.time)}`,
      'power of the nodes',
      power,
      ABOUT_LINEAR,
    );
  }
}

async function meshlessGrowth() {
  const { model, flow } = example('meshless-contraction');
  /** @param {number} refine */
  const costAt = (refine) =>
    stepCost(
      [
        { ...model, dim: 3 },
        { type: 'brownian', paths: 32, dt: 0.005, seed: 1 },
      ],
      refine,
      (built) => contraction.create(contraction.schema.parse(flow), built, 'flow'),
      'steady',
    );
  const [small, large] = [await costAt(-1.25), await costAt(-1.25 + TENFOLD)];
  for (const part of /** @type {const} */ (['seconds', 'setUp'])) {
    const power = Math.log(large[part] / small[part]) / Math.log(large.cells / small.cells);
    report(
      `cost of a meshless ${part === 'setUp' ? 'set-up' : 'step'}`,
      `power of the nodes, ${small.cells} to ${large.cells} cells`,
      power,
      ABOUT_LINEAR,
    );
  }
}

export async function structured() {
  for (const name of EXAMPLES) {
    const { seconds, megabytes } = runAlone(example(name));
    report(name, `seconds; ${megabytes.toFixed(0)} MB`, seconds, { most: 600 });
  }
  await growth();
  await meshlessGrowth();
}
