// Öttinger's model: the steady solve against explicit marching, and Brownian segments against a scalar loop.
import { writeFileSync } from 'node:fs';

import { createField, simulate } from '../dist/index.js';
import { headerFolders, nativeFiles } from '../scripts/native-inputs.js';
import { against, report } from './report.js';
import { compare, pathOf, scalarBaseline, scratchPath, timeOurs } from './timing.js';

const ONE_THREAD = { threads: 1 };

/** What the compiler needs to build a program on the engine's operator. */
function engineArguments() {
  const parts = ['core/', 'basis/', 'linear/', 'rods/', 'closure/', 'melt/contour_modes'];
  const units = parts.map((part, i) => {
    const used = nativeFiles().filter((name) => name.startsWith(`native/${part}`) && name.endsWith('.cpp'));
    const unit = scratchPath(`engine-${i}.cpp`);
    writeFileSync(unit, used.map((name) => `#include "../${name}"\n`).join(''));
    return unit;
  });
  const includes = [pathOf('../native'), ...headerFolders()].map((folder) => `-I${folder}`);
  const options = ['-w', '-fopenmp', '-fno-math-errno', '-DNDEBUG', '-DEIGEN_DONT_PARALLELIZE'];
  return [...units, ...includes, ...options, '-ffunction-sections', '-Wl,--gc-sections'];
}

/** The cheapest row of Table I of Lozinski et al. (2003) that is good to 1e-11 has N = 12 and 10,000 steps. */
async function steadyState() {
  const [degree, modes, dt, steps] = [24, 6, 0.01 / 3, 10_000];
  const march = scalarBaseline('melt_marching', engineArguments());
  /** @type {import('../dist/index.js').Case} */
  const input = {
    model: { type: 'ottinger', tauRatio: 50, lambdaMax: 21 },
    flow: { type: 'shear', rate: 3 },
    time: 'steady',
  };
  const ways = /** @type {const} */ ([
    ['same basis', { method: { type: 'spectral', degree, modes } }],
    ['search and error', { tolerance: 1e-11 }],
  ]);
  // The paper's text has ten sub-steps in each step, though one is stable.
  for (const subSteps of [10, 1]) {
    for (const [way, choice] of ways) {
      const times = await compare(
        () => march(degree, modes, dt / subSteps, steps * subSteps),
        () =>
          timeOurs(
            async () => (await simulate({ ...input, ...choice }, ONE_THREAD)).final['stress.xy'] ?? NaN,
          ),
        1e-11,
      );
      const work = `Table I, ${way}, against ${subSteps} sub-steps`;
      report(work, against(times, 1e3, 'ms'), times.ratio, subSteps > 1 ? { least: 100 } : {});
    }
  }
}

async function brownianSegments() {
  const [tauRatio, lambdaMax, rate, dt, steps, paths] = [21, 21, 10, 0.002, 250, 65_536];
  const scalar = scalarBaseline('segments_scalar');
  const model = /** @type {const} */ ({ type: 'ottinger', tauRatio, lambdaMax });
  const method = /** @type {const} */ ({ type: 'brownian', paths, dt, controlVariate: false });
  const pathsAlone = async () => {
    const field = createField({ model, method, points: 1 }, ONE_THREAD);
    await field.advance(Float64Array.of(0, rate, 0, 0, 0, 0, 0, 0, 0), steps * dt);
    const value = field.orientation?.[0] ?? NaN;
    field.dispose();
    return value;
  };
  const withError = async () => {
    const flow = /** @type {const} */ ({ type: 'shear', rate });
    const { final } = await simulate({ model, method, flow, time: steps * dt, samples: 2 }, ONE_THREAD);
    return final['orientation.xx'] ?? NaN;
  };
  for (const [work, ours, target] of /** @type {const} */ ([
    ['Brownian segments against scalar C++', pathsAlone, { least: 8 }],
    ['The same with their standard error', withError, {}],
  ])) {
    const times = await compare(
      () => scalar(tauRatio, lambdaMax, rate, dt, steps, paths),
      () => timeOurs(ours),
      0.02,
    );
    report(work, against(times, 1e9 / (paths * steps), 'ns'), times.ratio, target);
  }
}

export async function melts() {
  await steadyState();
  await brownianSegments();
}
