// A model from a file, in a rheometer, a field or a resolved flow. Its levels take the place of a refinement.
import { describeValue, unexpected } from '../../case/validate.js';
import { InputError } from '../../errors.js';
import { readReducedModel, type Level, type ReducedModel } from '../../io/reduced-model.js';
import { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { at, roughly, twoDigits } from '../../numeric.js';
import type { Reduction } from '../../result.js';
import { climb, type Rung } from '../climb.js';
import { CLOSED } from '../closed-steps.js';
import { KernelEngine, deterministicLadder } from '../kernel-engine.js';
import type { Engine, FieldLadder, FieldPlan, FieldRequest, Problem, Solution } from '../method.js';
import { extrapolationCap } from '../refinement.js';
import type { KernelLog } from '../rheometer.js';
import { materialOf, type Linear } from './operators.js';
import { refuseKeys, solveOnce, withReduction } from './rungs.js';

export interface TrainedSpec {
  type: ReducedModel['method'];
  file?: string | undefined;
  modes?: number | undefined;
  stepTolerance?: number | undefined;
  dt?: number | undefined;
}

const WIDER = 'Train it on a wider range, or use method spectral';
export const NO_LIMITS = [Infinity, Infinity, Infinity];
const FINER = 'the file has no more modes. Train it to a lower tolerance';

export function levelSettings(
  { type, stepTolerance = NaN, dt = NaN }: Omit<TrainedSpec, 'file'>,
  { modes, numbers, limits }: Level,
  dim: number,
): Settings {
  const steps: Settings =
    type === 'pod' ? { kernel: 'trained-pod', stepTolerance } : { kernel: 'reduced-basis', dt };
  return { ...steps, dim, modes, limits: Float64Array.from(limits), reducedModel: numbers };
}

/** Backward Euler steps that meet a tolerance, from those that are safe. There are several to each output. */
export function firstEulerStep(
  safeStep: number,
  { experiment, tolerance }: Omit<Problem<'pod'>, 'support'>,
): number {
  const shortest = Math.min(...experiment.stages.map(({ duration, omega }) => Math.min(duration, 1 / omega)));
  return Math.min(safeStep * Math.min(1, 8 * tolerance), shortest / experiment.observations);
}

/** As many to each of a flow's steps at every level, so that refining those measures these too. */
export function eulerStepIn(
  flowStep: number | undefined,
  firstStep: number | undefined,
  safeStep: number,
): number {
  return flowStep && firstStep ? (flowStep / Math.ceil(firstStep / safeStep)) * (1 + 1e-9) : safeStep;
}

/** The default of a case that uses the file. */
export function trainedTolerance({ file }: TrainedSpec): number | undefined {
  return file === undefined ? undefined : readReducedModel(file, 'method.file').tolerance;
}

/** How one method takes its steps. Each gives the value of its `option`. */
interface Stepping {
  option: 'stepTolerance' | 'dt';
  isFirstOrder: boolean;
  firstInRheometer(problem: Omit<Problem<'pod'>, 'support'>): number;
  inFlow(plan: FieldPlan<'pod'>, level: number | undefined, flowStep: number | undefined): number;
  inField(tolerance: number): number;
}

function steppingOf({ method, dt = NaN }: ReducedModel): Stepping {
  if (method === 'pod')
    return {
      option: 'stepTolerance',
      isFirstOrder: false,
      firstInRheometer: ({ tolerance }) => tolerance / 10,
      inFlow: ({ tolerance }, level) => twoDigits(tolerance / (level === undefined ? 50 : 4 ** (level + 1))),
      inField: (tolerance) => tolerance / 5,
    };
  return {
    option: 'dt',
    isFirstOrder: true,
    firstInRheometer: (problem) => firstEulerStep(dt, problem),
    inFlow: ({ firstStep }, _, flowStep) => eulerStepIn(flowStep, firstStep, dt),
    inField: () => dt,
  };
}

export class Trained<Spec extends TrainedSpec> {
  readonly #model: ReducedModel;
  readonly #levels: readonly Level[];
  readonly #stepping: Stepping;

  constructor(
    readonly spec: Spec,
    file: string,
    support: Linear,
  ) {
    const model = (this.#model = readReducedModel(file, 'method.file'));
    if (model.method !== spec.type)
      throw unexpected('method.type', `${model.method}, which trained ${file}`, spec.type);
    if (JSON.stringify(model.material) !== JSON.stringify(materialOf(support)))
      throw new InputError('method.file', `${file} belongs to another model: ${describeValue(model.model)}`);
    if (support instanceof Rods && !support.startsIsotropic)
      throw unexpected('initial', 'none, since a trained model starts at rest', support.setup.initial);
    this.#stepping = steppingOf(model);
    this.#levels = model.levels.filter(({ modes }) => modes === (spec.modes ?? modes));
    if (this.#levels.length === 0) {
      const counts = model.levels.map(({ modes }) => modes).join(', ');
      throw unexpected('method.modes', `one of ${counts}, which ${file} holds`, spec.modes);
    }
    if (spec.modes === undefined) refuseKeys(spec, ['stepTolerance', 'dt'], 'without method.modes');
  }

  async solve(problem: Omit<Problem<'pod'>, 'support'>): Promise<Solution<Spec>> {
    const { experiment, tolerance } = problem;
    if (experiment.density)
      throw unexpected('distribution', 'none from a trained model, which keeps no density', true);
    const isSteady = experiment.goal === 'steady' || experiment.watches === true;
    if (isSteady) refuseKeys(this.spec, ['stepTolerance', 'dt'], 'for a steady state');
    const first = this.#stepping.firstInRheometer(problem);
    const rungAt = (index: number): Rung<Spec> => {
      const steps = this.#givenSteps ?? twoDigits(first / 4 ** index);
      const method = this.#methodAt(index, steps);
      return {
        method: isSteady ? { ...this.spec, modes: method.modes } : method,
        setup: { settings: this.#settingsOf(method), stepLimit: CLOSED.stepLimit },
        label: `${method.type}, ${String(method.modes)} modes`,
        ...(!this.#stepping.isFirstOrder && { stepErrorCap: extrapolationCap(steps) }),
      };
    };
    if (this.#levels.length === 1)
      return this.#described({ ...(await solveOnce(rungAt(0), problem, WIDER)), warnings: this.#warnings });
    this.#requireTrainedFor(tolerance);
    let rungs = 0;
    const next = (): Rung<Spec> | string => (rungs < this.#levels.length ? rungAt(rungs++) : FINER);
    const ladder = { given: this.spec, next, outgrowsDivergence: false, remedy: WIDER };
    return this.#described(await climb({ ...ladder, unseenError: this.#model.baseError }, problem));
  }

  ladder(plan: FieldPlan<'pod'>): FieldLadder<Spec> {
    const hasLevels = this.#levels.length > 1;
    if (hasLevels) this.#requireTrainedFor(plan.tolerance);
    const stepsAt = (level: number, flowStep: number | undefined): number =>
      this.#givenSteps ?? this.#stepping.inFlow(plan, hasLevels ? level : undefined, flowStep);
    return {
      ...deterministicLadder(this.spec, hasLevels, (level, _, flowStep) =>
        this.#methodAt(level, stepsAt(level, flowStep)),
      ),
      hasFirstOrderSteps: this.#stepping.isFirstOrder,
      warnings: this.#warnings,
      ...(hasLevels && { end: { level: this.#levels.length - 1, remedy: FINER } }),
    };
  }

  /** By default it has the fewest modes. */
  engine(request: FieldRequest<'pod'>): Engine<Spec> {
    const { tolerance = this.#model.tolerance } = request;
    if (request.tolerance !== undefined && this.spec.modes !== undefined)
      throw unexpected('tolerance', 'none, since method.modes fixes the resolution', tolerance);
    this.#requireTrainedFor(tolerance);
    const method = this.#methodAt(0, this.#givenSteps ?? this.#stepping.inField(tolerance));
    return new KernelEngine(method, WIDER, this.#settingsOf(method), request);
  }

  get #givenSteps(): number | undefined {
    return this.spec[this.#stepping.option];
  }

  get #warnings(): string[] {
    const isAlone = this.#model.levels.length === 1 && this.spec.modes === undefined;
    return isAlone
      ? ['The file has a basis of one size only, so the error of that basis is not measured.']
      : [];
  }

  #requireTrainedFor(tolerance: number): void {
    const { tolerance: trained } = this.#model;
    if (tolerance < trained)
      throw unexpected(
        'tolerance',
        `at least ${roughly(trained)}, to which the model was trained`,
        tolerance,
      );
  }

  #methodAt(index: number, steps: number): Spec {
    const { modes } = at(this.#levels, Math.min(index, this.#levels.length - 1));
    return { ...this.spec, modes, [this.#stepping.option]: steps };
  }

  #levelOf({ modes }: Spec): Level {
    return this.#levels.find((level) => level.modes === modes) ?? at(this.#levels, 0);
  }

  #settingsOf(method: Spec): Settings {
    return levelSettings(method, this.#levelOf(method), this.#model.material['dim'] ?? NaN);
  }

  #described(solution: Solution<Spec>): Solution<Spec> {
    const { modes, limits } = this.#levelOf(solution.method);
    return withReduction(solution, (log) => ({
      modes,
      shareOfRange: Math.max(...log.symptoms.map((value, i) => value / at(limits, i))),
      ...boundOf(log),
    }));
  }
}

export function boundOf({ value }: KernelLog): Pick<Reduction, 'stressBound'> {
  const stressBound = value.at(-1);
  return stressBound === undefined ? {} : { stressBound };
}
