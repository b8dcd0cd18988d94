// The cost of plane flows. There is no baseline: the aims are a time, a memory and a rate of growth.
import { execFileSync } from 'node:child_process';

import { cylinder } from '../dist/flows/plane/geometries/cylinder.js';
import { pairUp } from '../dist/run/pairing.js';
import { against, report } from './report.js';
import { median, mediansOf } from './timing.js';

/**
 * Runs a case in a process of its own.
 * @param {import('../dist/index.js').Case} input
 * @returns {{ seconds: number, megabytes: number }}
 */
export function runAlone(input) {
  const library = new URL('../dist/index.js', import.meta.url).href;
  const code = `const { info } = await (await import('${library}')).simulate(${JSON.stringify(input)});
    console.log(JSON.stringify({ seconds: info.seconds, megabytes: process.resourceUsage().maxRSS / 1024 }));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8' }),
  );
}

/** @param {import('../dist/models/model.js').Model} model */
const cylinderFlow = (model) =>
  cylinder.create(cylinder.schema.parse({ type: 'cylinder', Wi: 0.3 }), model, 'flow');

/**
 * The seconds of one step, and of its parts, once the flow has developed; and of setting it up.
 * @param {Parameters<typeof pairUp>} material
 * @param {number} refine
 * @param {(model: import('../dist/models/model.js').Model) => import('../dist/flows/resolved/resolved-flow.js').ResolvedFlow} flowOf
 */
export async function stepCost(
  material,
  refine,
  flowOf = cylinderFlow,
  time = /** @type {number | 'steady'} */ (10),
  threads = 1,
) {
  const { model, pairings } = pairUp(...material);
  const [pairing] = pairings;
  if (!pairing) throw new Error('The model has no method');
  const experiment = /** @type {import('../dist/flows/plane/experiment.js').PlaneExperiment} */ (
    flowOf(model).plan({ time }, { tolerance: 1e-3, isSampled: false })
  );
  const resolution = { space: refine, time: 0.02 };
  const options = { threads };
  const request = {
    support: pairing.support(),
    points: experiment.pointsAt(resolution),
    dim: model.dim,
    tolerance: undefined,
    options,
  };
  const engine = pairing.definition.createEngine(pairing.spec, request);
  const solver = experiment.solverAt(resolution, { field: engine.settings, options });
  const steps = 10;
  const begun = performance.now();
  await solver.advance(0);
  const setUp = (performance.now() - begun) / 1000;
  await solver.advance(6 * steps);
  /** @type {number[][]} */
  const rounds = [];
  for (let round = 0; round < 5; round++) {
    const before = solver.effort.seconds;
    const start = performance.now();
    await solver.advance(steps);
    const whole = (performance.now() - start) / 1000;
    const { material, transport, flow } = solver.effort.seconds;
    rounds.push([whole, material - before.material, transport - before.transport, flow - before.flow]);
  }
  solver.dispose();
  engine.dispose();
  const medians = [0, 1, 2, 3].map((part) => median(rounds.map((round) => round[part] ?? NaN)) / steps);
  const [seconds = NaN, ...parts] = medians;
  return {
    cells: solver.setup.mesh.cells.length / 6,
    seconds,
    setUp,
    shares: parts.map((part) => Math.round((100 * part) / seconds)),
  };
}

export async function plane() {
  const oldroydB = runAlone({
    model: { type: 'hookean' },
    flow: { type: 'cylinder', Wi: 0.7 },
    time: 'steady',
  });
  report('Oldroyd-B cylinder at Wi 0.7', `seconds; ${oldroydB.megabytes.toFixed(0)} MB`, oldroydB.seconds, {
    most: 60,
  });
  const fene = runAlone({
    model: { type: 'fene', b: 10 },
    flow: { type: 'cylinder', Wi: 0.9 },
    time: 'steady',
  });
  report('3D FENE cylinder at De 0.9', 'seconds', fene.seconds, { most: 600 });
  report('', 'MB', fene.megabytes, { most: 2000 });

  /** @type {Parameters<typeof pairUp>[]} */
  const materials = [
    [
      { type: 'hookean', dim: 3 },
      { type: 'closure', stepTolerance: 1e-5 },
    ],
    [
      { type: 'fene', b: 10, dim: 3 },
      { type: 'spectral', degree: 16, stepTolerance: 1e-4, planar: true },
    ],
  ];
  for (const material of materials) {
    const [small, large] = [await stepCost(material, 0.5), await stepCost(material, 2.25)];
    for (const { cells, seconds, shares } of [small, large]) {
      report(
        `  ${material[0].type}, ${cells} cells: ms a step`,
        `micro/transport/flow ${shares.join('/')}%`,
        1e3 * seconds,
      );
    }
    const exponent = Math.log(large.seconds / small.seconds) / Math.log(large.cells / small.cells);
    report(`cost of a step, ${material[0].type}`, 'power of the cells', exponent, { most: 1.3 });
  }
}

export async function planeThreads() {
  /** @type {Parameters<typeof pairUp>} */
  const material = [
    { type: 'fene', b: 10, dim: 3 },
    { type: 'spectral', degree: 16, stepTolerance: 1e-4, planar: true },
  ];
  for (const refine of [1, 2]) {
    const costOn = (/** @type {number} */ threads) => stepCost(material, refine, cylinderFlow, 10, threads);
    const rounds = [];
    for (let round = 0; round < 3; round++) rounds.push({ one: await costOn(1), two: await costOn(2) });
    const times = mediansOf(rounds.map(({ one, two }) => ({ baseline: one.seconds, ours: two.seconds })));
    const work = `a step of ${rounds[0]?.one.cells} cells on 2 threads against 1`;
    report(work, against(times, 1e3, 'ms'), times.ratio, { least: 1.6 });
  }
}
