import { roughly } from '../numeric.js';
import { train, type Training } from '../run/train/index.js';
import type { TrainingSpec } from '../run/train/schema.js';
import { caseOf, tell, threadsOf, withProgress, type CaseFlags } from './case-command.js';
import { checkOverwrites } from './outputs.js';

export type TrainFlags = Omit<CaseFlags, 'out'> & { out: string };

function describe({ base, levels, seconds }: Training): string {
  const sizes = levels.map(({ modes, error, coupled }) => {
    const ofFlow = coupled
      ? `; H1 error of the velocity ${roughly(coupled.measured)}, estimated ${roughly(coupled.estimate)}`
      : '';
    return `${modes} modes: error ${roughly(error)}${ofFlow}`;
  });
  const whole = `from ${base.unknowns} unknowns of degree ${base.degree}, whose own error is ${roughly(base.error)}`;
  return [...sizes, `${whole}; ${seconds.toFixed(2)} s`].join('\n');
}

export async function trainCommand(
  path: string,
  { out, ...flags }: TrainFlags,
  signal: AbortSignal,
): Promise<void> {
  const threads = threadsOf(flags);
  const spec = await caseOf(path, flags, signal);
  await checkOverwrites([{ path: out, extension: '' }], spec, [{ role: 'training file', file: path }]);
  const training = await withProgress((onProgress) =>
    train(spec as TrainingSpec, out, { threads, signal, onProgress }),
  );
  console.log(flags.json ? JSON.stringify(training) : describe(training));
  tell(`wrote ${out}`);
}
