// Two ranks against one, and what they say to each other. Needs Open MPI's mpirun.
import { execFileSync } from 'node:child_process';

import { against, report } from './report.js';
import { mediansOf, pathOf } from './timing.js';

const ROUNDS = 3;
const FENE = { type: 'fene', b: 50 };
const SHEAR = { type: 'shear', rate: 5 };
const COUETTE = { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5, points: 32, steps: 500 };
const runOf = (/** @type {object} */ input) => `await simulate(${JSON.stringify(input)}, options)`;
const WORK = {
  'a million paths': runOf({
    model: FENE,
    flow: SHEAR,
    time: 10,
    method: { type: 'brownian', paths: 1e6, dt: 0.01 },
  }),
  mlmc: runOf({ model: FENE, flow: SHEAR, time: 2, method: { type: 'mlmc', epsilon: 0.01 } }),
  'configuration fields': runOf({
    model: FENE,
    flow: COUETTE,
    time: 5,
    method: { type: 'brownian', paths: 16_384 },
  }),
  'a sweep of 100 start-ups': `for await (const row of sweep(${JSON.stringify({ model: FENE, flow: SHEAR, time: 2 })}, { 'flow.rate': 'log:1:5:100' }, options));`,
};

/**
 * Without the start of the processes. The messages are those of the last rank.
 * @param {number} ranks
 * @param {string} work
 * @returns {{ seconds: number, messages: number, bytes: number }}
 */
function timeOn(ranks, work) {
  const program = `
    import { simulate } from ${JSON.stringify(pathOf('../dist/run/simulate.js'))};
    import { sweep } from ${JSON.stringify(pathOf('../dist/run/sweep/index.js'))};
    import { PostOffice } from ${JSON.stringify(pathOf('../dist/mpi/post-office.js'))};
    const options = { mpi: true, threads: 1 };
    await sweep([], options).next();
    const office = PostOffice.shared();
    const [start, before] = [performance.now(), { ...office.sent }];
    ${work};
    const [messages, bytes] = [office.sent.messages - before.messages, office.sent.bytes - before.bytes];
    if (office.rank === office.size - 1)
      console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, messages, bytes }));`;
  const asRoot = process.getuid?.() === 0 ? ['--allow-run-as-root'] : [];
  const args = [...asRoot, '-np', String(ranks), process.execPath, '--input-type=module', '-e', program];
  return JSON.parse(execFileSync('mpirun', args, { encoding: 'utf8' }));
}

export function ranks() {
  for (const [index, [name, work]] of Object.entries(WORK).entries()) {
    const rounds = Array.from({ length: ROUNDS }, () => ({ one: timeOn(1, work), two: timeOn(2, work) }));
    const times = mediansOf(rounds.map(({ one, two }) => ({ baseline: one.seconds, ours: two.seconds })));
    report(
      `two ranks against one: ${name}`,
      against(times, 1, 's'),
      times.ratio,
      index === 0 ? { least: 1.6 } : {},
    );
    const { messages = NaN, bytes = NaN } = rounds[0]?.two ?? {};
    report('  what one rank sends', `${messages} messages, MB`, bytes / 1e6);
  }
}
