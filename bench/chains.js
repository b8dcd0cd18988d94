// The cost of chains, against LAMMPS and as they lengthen.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';

import { simulate } from '../dist/index.js';
import { against, report } from './report.js';
import { compare, pathOf, scratchPath, timeOurs } from './timing.js';

/** @typedef {import('../dist/index.js').Case} Case */
/** @typedef {{ chains: number, beads: number, steps: number }} Size */

const B = 30;
const DT = 0.01;

/**
 * Coils whose springs have their usual length and scattered directions, in LAMMPS's data format.
 * @param {Size} size
 */
function dataFile({ chains, beads }) {
  /** @type {string[]} */
  const atoms = [];
  const bonds = [];
  for (let chain = 1; chain <= chains; chain++) {
    let place = [0, 0, 0];
    for (let bead = 0; bead < beads; bead++) {
      const id = atoms.length + 1;
      const direction = place.map((_, axis) => Math.sin((3 * id + axis) ** 2));
      place = place.map((x, axis) => x + (1.6 * (direction[axis] ?? NaN)) / Math.hypot(...direction));
      atoms.push(`${id} ${chain} 1 ${place.join(' ')}`);
      if (bead > 0) bonds.push(`${bonds.length + 1} 1 ${id - 1} ${id}`);
    }
  }
  const counts = [`${atoms.length} atoms`, `${bonds.length} bonds`, '1 atom types', '1 bond types'];
  const box = ['x', 'y', 'z'].map((axis) => `-500 500 ${axis}lo ${axis}hi`);
  const sections = [['Chains'], [...counts, ...box], ['Masses'], ['1 1'], ['Atoms'], atoms, ['Bonds'], bonds];
  return `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/**
 * @param {Size} size
 * @returns {import('./timing.js').Timing} LAMMPS's own time of its loop.
 */
function timeLammps(size) {
  writeFileSync(scratchPath('chains.data'), dataFile(size));
  const variables = Object.entries({ b: B, dt: DT, steps: size.steps });
  const args = variables.flatMap(([name, value]) => ['-var', name, String(value)]);
  const output = execFileSync(
    process.env['LAMMPS'] ?? 'lmp',
    ['-in', pathOf('baselines/chains.lammps'), '-log', 'none', ...args],
    { cwd: scratchPath(''), env: { ...process.env, OMP_NUM_THREADS: '1' }, encoding: 'utf8' },
  );
  const lines = readFileSync(scratchPath('lengths.dump'), 'utf8').trim().split('\n');
  const squares = lines.slice(-size.chains * (size.beads - 1)).map((line) => Number(line) ** 2);
  return {
    seconds: Number(/Loop time of (\S+)/.exec(output)?.[1]),
    value: squares.reduce((total, square) => total + square) / squares.length,
  };
}

/**
 * Times a whole run on one thread, with its sampling of the start.
 * @param {Size} size
 * @param {Partial<Case>} change
 * @param {object} options
 */
function ours({ chains, beads, steps }, change = {}, options = {}) {
  /** @type {Case} */
  const input = {
    model: { type: 'chain', spring: 'fene', beads, b: B },
    flow: { type: 'rest' },
    time: steps * DT,
    samples: 2,
    observe: ['springLength2'],
    method: { type: 'brownian', paths: chains, dt: DT, ...options },
    ...change,
  };
  return () => timeOurs(async () => (await simulate(input, { threads: 1 })).final['springLength2'] ?? NaN);
}

const nanosecondsPerBeadStep = (/** @type {Size} */ { chains, beads, steps }) =>
  1e9 / (chains * beads * steps);

async function againstLammps() {
  const size = { chains: 400, beads: 10, steps: 2000 };
  const times = await compare(() => timeLammps(size), ours(size), 0.06);
  const detail = against(times, nanosecondsPerBeadStep(size), 'ns');
  report('a step of a bead against LAMMPS', detail, times.ratio, { least: 5 });
}

async function growthWithBeads() {
  const sizeOf = (/** @type {number} */ beads) => ({ chains: 64_000 / beads, beads, steps: 1000 });
  for (const beads of [100, 1000]) {
    const times = await compare(ours(sizeOf(beads)), ours(sizeOf(10)), 0.03);
    const detail = against(times, nanosecondsPerBeadStep(sizeOf(10)), 'ns');
    const power = 1 + Math.log(times.ratio) / Math.log(beads / 10);
    report(`power of the cost from 10 to ${beads} beads`, detail, power, { most: 1.1 });
  }
}

/** The cost of each way to take the same steps, over that of the default. */
async function steppers() {
  const size = { chains: 512, beads: 10, steps: 300 };
  /** @type {Partial<Case>} */
  const stretching = { flow: { type: 'uniaxial', rate: 1 } };
  /** @type {Partial<Case>} */
  const rods = { model: { type: 'bead-rod', beads: 10 }, flow: { type: 'shear', rate: 1 }, time: 0.3 };
  /** @type {Partial<Case>} Picard's iteration fails on stretched springs. */
  const shearing = { flow: { type: 'shear', rate: 0.2 }, time: 0.3 };
  const solvers = ['two-colour', 'gauss-seidel', 'jacobi', 'sor', 'newton', 'newton-iterative'];
  const implicit = [
    ...solvers.map((solver) => ({ solver })),
    { root: 'table' },
    { scheme: 'backward-euler' },
  ];
  const pairs = [
    ...implicit.map((options) => ({ change: stretching, usual: {}, options })),
    ...['euler-picard', 'euler-maruyama'].map((scheme) => ({
      change: shearing,
      usual: { dt: 1e-3 },
      options: { scheme },
    })),
    { change: rods, usual: { dt: 1e-3 }, options: { solver: 'picard' } },
  ];
  for (const { change, usual, options } of pairs) {
    const times = await compare(
      ours(size, change, { ...usual, ...options }),
      ours(size, change, usual),
      0.05,
    );
    const name = `  cost of ${Object.entries(options).flat().join(' ')}`;
    report(name, against(times, nanosecondsPerBeadStep(size), 'ns'), times.ratio);
  }
}

export async function chains() {
  await againstLammps();
  await growthWithBeads();
  await steppers();
}
