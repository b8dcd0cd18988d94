// A case in seconds and pascals. Each mode is solved in its own units, and their stresses are summed.
import { modesOf, type Mode, type Units } from '../../case/units.js';
import { unexpected } from '../../case/validate.js';
import { InputError } from '../../errors.js';
import type { Flow } from '../../flows/flow.js';
import { HistoryFlow } from '../../flows/history/index.js';
import type { ResolvedFlow } from '../../flows/resolved/resolved-flow.js';
import { DEFAULT_SAMPLES, ROUNDING, outputTimes } from '../../flows/timing.js';
import { gradientFrom } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import { partOfProgress } from '../../methods/progress.js';
import type { Model, Stage } from '../../models/model.js';
import { at, largestMagnitude, roughly, sum } from '../../numeric.js';
import type { Reduction, Result } from '../../result.js';
import { solveCase, type ParsedCase, type RunOptions, type Solved, type pairCase } from '../solve-case.js';
import { unitOf } from '../../si-units.js';
import { addSolvent } from './solvent.js';
import { summedProperties, summedReadout } from './sum-modes.js';

type Homogeneous = Flow | HistoryFlow;
type Times = Pick<ParsedCase, 'time' | 'samples'>;

/** The readings keep the rates in 1/s. */
function inTimeUnit(flow: Homogeneous, unit: number): Homogeneous {
  if (flow instanceof HistoryFlow) return flow.inTimeUnit(unit);
  const scaled = ({ kappa, omega, duration }: Stage): Stage => ({
    kappa: gradientFrom((i, j) => unit * at(kappa, 3 * i + j)),
    omega: unit * omega,
    duration: duration / unit,
  });
  const stages = flow.stages.map(scaled);
  const fastest = largestMagnitude(stages.flatMap(({ kappa, omega }) => [...kappa, omega]));
  if (fastest > LIMITS.rate) throw unexpected('flow', `rates of at most ${LIMITS.rate}`, fastest);
  return { ...flow, stages };
}

function timesInUnit({ time, samples }: Times, unit: number): Times {
  if (typeof time === 'number' && time / unit > LIMITS.time)
    throw unexpected('time', `at most ${LIMITS.time}`, time / unit);
  return {
    time: typeof time === 'number' ? time / unit : time,
    samples: Array.isArray(samples) ? samples.map((sample) => sample / unit) : samples,
  };
}

/** The end time with its default. The output times are checked while they are still in seconds. */
function timesOf(given: Times, flow: Homogeneous): Times {
  const total = flow instanceof HistoryFlow ? NaN : sum(flow.stages.map(({ duration }) => duration));
  const times =
    flow instanceof HistoryFlow
      ? flow.timingOf(given)
      : { time: given.time ?? (total < Infinity ? total : undefined), samples: given.samples };
  if (typeof times.time !== 'number') return times;
  if (times.time > total * (1 + ROUNDING))
    throw unexpected('time', `an end time within the steps, which last ${total} s`, times.time);
  outputTimes(times.samples ?? DEFAULT_SAMPLES, times.time);
  return times;
}

/** For a message of a mode's own run, whose numbers are not those that the user wrote. */
function noteOnUnits({ time }: Mode): string {
  return `This message counts times in units of ${roughly(time)} s, and rates in units of ${roughly(1 / time)} per second`;
}

function refuseForSeveralModes({ distribution, time }: ParsedCase, flow: Homogeneous): void {
  if (distribution) throw unexpected('distribution', 'none, since each mode has its own', distribution);
  if (time === 'periodic' && !(flow instanceof HistoryFlow) && at(flow.stages, 0).omega === 0)
    throw unexpected('time', 'an end time, since each mode has a period of its own', time);
}

function reductionIn({ time, modulus }: Mode, { history, stressBound, ...rest }: Reduction): Reduction {
  return {
    ...rest,
    ...(history && { history: { ...history, time: history.time.map((end) => end * time) } }),
    ...(stressBound !== undefined && { stressBound: stressBound * modulus }),
  };
}

function joinedResult(
  parsed: ParsedCase & { units: Units },
  times: Times,
  { flow, model }: { flow: Homogeneous; model: Model },
  results: readonly Result[],
): Result {
  const modes = modesOf(parsed.units);
  const { solventViscosity = 0 } = parsed.units;
  const first = at(results, 0);
  const isAlone = results.length === 1;
  const samples = times.samples ?? first.case.samples;
  const summed = summedReadout(modes, results);
  const hasValues = Object.keys(summed.final).length > 0;
  const time =
    typeof times.time === 'number' && samples !== undefined
      ? outputTimes(samples, times.time)
      : first.time.map((when) => when * at(modes, 0).time);
  const readout = { time: hasValues ? time : new Float64Array(0), ...summed };
  const end = typeof times.time === 'number' ? times.time : 0;
  if (solventViscosity > 0) addSolvent(readout, { flow, model, viscosity: solventViscosity, end });

  // Each of several modes chooses its own resolution, so a case that gives the same numbers must leave it open.
  const { tolerance } = first.case;
  const resolved = isAlone ? first.case : { ...parsed, ...(tolerance !== undefined && { tolerance }) };
  const properties = summedProperties(modes, model.properties, solventViscosity);
  const keys = ['time', ...Object.keys(readout.final), ...Object.keys(properties)];
  const verdicts = results.map(({ converged }) => converged);
  return {
    format: first.format,
    case: { ...resolved, units: parsed.units, time: times.time, ...(samples !== undefined && { samples }) },
    ...readout,
    units: Object.fromEntries(keys.flatMap((key) => (unitOf(key) ? [[key, unitOf(key) ?? '']] : []))),
    ...(isAlone && first.multilevel && { multilevel: first.multilevel }),
    ...(isAlone && first.reduction && { reduction: reductionIn(at(modes, 0), first.reduction) }),
    properties,
    converged: verdicts.includes(false) ? false : verdicts.includes(null) ? null : true,
    warnings: [...new Set(results.flatMap(({ warnings }) => warnings))],
    info: { ...first.info, unknowns: sum(results.map(({ info }) => info.unknowns)) },
  };
}

export async function solveInLabUnits(
  parsed: ParsedCase & { units: Units },
  paired: ReturnType<typeof pairCase>,
  flow: Flow | ResolvedFlow,
  options: RunOptions,
): Promise<Solved> {
  if ('plan' in flow && !(flow instanceof HistoryFlow))
    throw unexpected(
      'units',
      `none, since flow ${parsed.flow.type} is given by its dimensionless groups`,
      parsed.units,
    );
  const modes = modesOf(parsed.units);
  if (modes.length > 1) refuseForSeveralModes(parsed, flow);
  const times = timesOf(parsed, flow);

  const solved: Solved[] = [];
  for (const [i, { time }] of modes.entries()) {
    const onProgress =
      modes.length > 1 ? partOfProgress(options.onProgress, i, modes.length) : options.onProgress;
    try {
      const own = { ...parsed, ...timesInUnit(times, time) };
      solved.push(await solveCase(own, paired, inTimeUnit(flow, time), { ...options, onProgress }));
    } catch (error) {
      if (!(error instanceof InputError && /^(time|samples|flow)\b/.test(error.field))) throw error;
      throw new InputError(error.field, `${error.problem}. ${noteOnUnits(at(modes, i))}`);
    }
  }
  const failures = solved.flatMap(({ failure }, i) => {
    if (failure === undefined) return [];
    const note = /\b(time|rate)s? (of )?\d/.test(failure) ? ` ${noteOnUnits(at(modes, i))}.` : '';
    return [`${modes.length > 1 ? `Mode ${i + 1}: ` : ''}${failure}${note}`];
  });
  const results = solved.map(({ result }) => result);
  return {
    result: joinedResult(parsed, times, { flow, model: paired.model }, results),
    failure: failures[0],
  };
}
