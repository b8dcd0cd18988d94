// Which steps a plane flow takes, and the march that they make.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Fluid } from '../resolved/parameters.js';
import type { Aim, Knob } from '../resolved/resolved-flow.js';
import { average, startUp, type Log } from './marches.js';
import type { PlaneSchedule } from './schedule.js';
import { settle, type Settling } from './settle.js';
import type { PlaneSolver } from './solver.js';

/** In the material's relaxation times: between looks at a settling flow, and before and of a sampled one's average. */
const STEADY = { look: 0.5, delay: 6, average: 8 };
/** What it usually takes to settle: in the material's relaxation times, and in iterations without one. */
const USUAL = { time: 20, iterations: 10 };

function stepsIn(duration: number, dt: number): number {
  return Math.max(1, Math.ceil(duration / dt - 1e-9));
}

export class Stepping {
  /** None if there is no polymer, inertia or ramp to follow in time. */
  readonly knob: Knob | undefined;

  /** @param steps The step that the case fixes, if any, and the longest that follows the flow. */
  constructor(
    readonly schedule: PlaneSchedule,
    readonly fluid: Fluid,
    readonly hasPolymer: boolean,
    { fixed, longest, isRamped }: { fixed: number | undefined; longest: number; isRamped: boolean },
  ) {
    const { end } = schedule;
    const forMaterial = hasPolymer ? Math.max(fluid.relaxationTime / 2, (end ?? 0) / 1000) : Infinity;
    // One significant digit prints well.
    const first = Number(Math.min(longest, forMaterial, (end ?? Infinity) / 20).toPrecision(1));
    if (hasPolymer || isRamped || (end !== undefined && fluid.Re > 0))
      this.knob = { fixed, at: (level) => first / 2 ** level };
    if (fixed === undefined) return;
    if (!this.knob) throw unexpected('flow.dt', 'none, since this flow takes no steps', fixed);
    if (this.likelySteps(fixed) > LIMITS.flowSteps) {
      throw unexpected('flow.dt', `a step that is taken at most ${LIMITS.flowSteps} times`, fixed);
    }
  }

  /** How long the material takes to show all that it will, in its own time. */
  get materialTime(): number {
    return Math.min(this.schedule.end ?? Infinity, USUAL.time * this.fluid.relaxationTime) / this.fluid.Wi;
  }

  likelySteps(dt: number): number {
    return this.knob
      ? stepsIn(this.schedule.end ?? USUAL.time * this.fluid.relaxationTime, dt)
      : USUAL.iterations;
  }

  /** The step that divides the end time evenly. Without inertia a Newtonian flow is at once what it will remain. */
  evenStep(dt: number): number {
    const { end } = this.schedule;
    return end === undefined ? dt : end / (this.knob ? stepsIn(end, dt) : 1);
  }

  march(
    solver: PlaneSolver,
    aim: Aim,
    changeBetween: Settling['changeBetween'],
    onStep: (share: number) => void,
  ): Promise<Log> {
    const { end, outputTimes, snapshotTimes } = this.schedule;
    const { dt } = solver.setup;
    if (end !== undefined) {
      return startUp(
        solver,
        { steps: Math.round(end / dt), hasInertia: this.fluid.Re > 0, outputTimes, snapshotTimes },
        onStep,
      );
    }
    const withNodes = snapshotTimes.length > 0;
    const stepsFor = (time: number): number => stepsIn(time * this.fluid.relaxationTime, dt);
    if (aim.isSampled) {
      const interval = stepsFor(STEADY.look / 2);
      const looks = Math.ceil(stepsFor(STEADY.average / 2) / interval);
      return average(
        solver,
        { delay: Math.max(20, stepsFor(STEADY.delay)), interval, looks, withNodes },
        onStep,
      );
    }
    const interval = this.hasPolymer ? Math.max(4, stepsFor(STEADY.look)) : 1;
    return settle(
      solver,
      { interval, target: Math.max(aim.tolerance / 30, 1e-11), withNodes, changeBetween },
      onStep,
    );
  }
}
