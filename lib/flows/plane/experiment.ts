// A plane flow as an experiment that can be run at any resolution.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { cellCount, type Mesh } from '../../mesh/mesh.js';
import type { Model } from '../../models/model.js';
import type { Settings } from '../../native/addon.js';
import { checkMemory } from '../../native/kernel.js';
import type { Readout } from '../../result.js';
import type { Fluid } from '../resolved/parameters.js';
import type {
  Aim,
  Material,
  Resolution,
  ResolvedExperiment,
  Survey,
  Workload,
} from '../resolved/resolved-flow.js';
import { shearGradient } from '../simple-flows.js';
import type { Timing } from '../timing.js';
import type { Domain } from './domain.js';
import { Gauges } from './gauges.js';
import { average, startUp, type Log } from './marches.js';
import type { PlaneSpec } from './parameters.js';
import { planSchedule, type PlaneSchedule } from './schedule.js';
import { materialPoints, meshSettings, POINTS_PER_CELL } from './settings.js';
import { settle } from './settle.js';
import { PlaneSolver } from './solver.js';
import { Stations } from './stations.js';

/** In the material's own time: between looks at a settling flow, and before and of a sampled one's average. */
const STEADY = { look: 0.5, usual: 20, delay: 6, average: 8 };
/** Nominal seconds of the flow's own work, for each cell of a mesh of 1000: in a step, and to set up. */
const COST = { step: 1.2e-6, setUp: 3e-5, exponent: 1.25, trial: 600 };

const STEADIER =
  'Lower flow.dt, flow.Wi or flow.Re, raise flow.refine or flow.solventFraction, or refine the method';

export class PlaneExperiment implements ResolvedExperiment {
  readonly timing: Timing;
  readonly stages: ResolvedExperiment['stages'];
  readonly knobs: ResolvedExperiment['knobs'];
  readonly cheaper = 'Raise the tolerance, or fix flow.refine and flow.dt';
  readonly steadier: string;
  readonly mostSeconds = COST.trial;
  readonly isCostly = true;
  readonly firstSpaceLevel: number;
  readonly #schedule: PlaneSchedule;
  readonly #gauges: Gauges;
  readonly #hasPolymer: boolean;
  readonly #meshes = new Map<number, { mesh: Mesh; settings: Settings }>();

  constructor(
    readonly spec: PlaneSpec,
    readonly domain: Domain,
    readonly fluid: Fluid,
    model: Model,
    given: Timing,
    readonly aim: Aim,
  ) {
    this.#hasPolymer = model.microstructure !== undefined;
    this.#schedule = planSchedule(given);
    this.firstSpaceLevel = domain.firstLevel;
    this.steadier = this.#hasPolymer ? (domain.remedy ?? STEADIER) : 'Lower flow.Re, or raise flow.refine';
    this.timing = this.#schedule.timing;
    const { end } = this.#schedule;
    const takesSteps = this.#hasPolymer || (end !== undefined && fluid.Re > 0);
    if (!takesSteps && spec.dt !== undefined)
      throw unexpected('flow.dt', 'none, since this flow takes no steps', spec.dt);
    if (spec.refine !== undefined && domain.cellsAt(spec.refine) > LIMITS.cells) {
      throw unexpected('flow.refine', `a mesh of at most ${LIMITS.cells} cells`, domain.cellsAt(spec.refine));
    }
    if (spec.dt !== undefined && this.#stepsIn(end ?? STEADY.usual * fluid.Wi, spec.dt) > LIMITS.flowSteps) {
      throw unexpected('flow.dt', `a step that is taken at most ${LIMITS.flowSteps} times`, spec.dt);
    }

    // The material starts from rest and is always on the move, so its flow is a start-up even in a steady state.
    // The highest rate holds only in a thin layer, which bears little on the result.
    const duration = Math.min((end ?? Infinity) / fluid.Wi, STEADY.usual);
    this.stages = [{ kappa: shearGradient((fluid.Wi * domain.shearRate) / 2), omega: 0, duration }];
    const firstStep = this.#firstStep();
    this.knobs = {
      space: { fixed: spec.refine, at: domain.refineAt },
      time: takesSteps ? { fixed: spec.dt, at: (level) => firstStep / 2 ** level } : undefined,
    };
    const stations = new Stations(given, domain);
    const { mesh, settings } = this.#meshAt(spec.refine ?? domain.refineAt(0));
    stations.requireInside(settings);
    this.#gauges = new Gauges(domain, stations, fluid, model, mesh);
    checkMemory(
      'samples, probes and lines',
      32 * this.#schedule.outputTimes.length * this.#gauges.layout.length(0),
    );
  }

  flowKeys({ space, time }: Resolution): Record<string, number> {
    return { refine: space, ...(this.knobs.time && { dt: time }) };
  }

  workloadOf(resolution: Resolution): Workload {
    const cells = this.domain.cellsAt(resolution.space);
    const { end, snapshotTimes } = this.#schedule;
    const steps = this.knobs.time ? this.#stepsIn(end ?? STEADY.usual * this.fluid.Wi, resolution.time) : 10;
    const snapshotBytes = 80 * snapshotTimes.length * this.#gauges.quantities.length * cells;
    const isPastLimit =
      cells > LIMITS.cells || steps > LIMITS.flowSteps || snapshotBytes > LIMITS.memoryBytes;
    const perCell =
      (steps * COST.step + (this.fluid.Re > 0 ? 10 : 1) * COST.setUp) * (cells / 1000) ** (COST.exponent - 1);
    return {
      label: `${cells} cells${this.knobs.time ? ` and steps of ${resolution.time}` : ''}`,
      points: POINTS_PER_CELL * cells,
      steps,
      flowSeconds: cells * perCell,
      flowUnknowns: Math.round(4.5 * cells),
      isPastLimit,
    };
  }

  pointsAt({ space }: Resolution): number {
    return materialPoints(this.#meshAt(space).mesh, this.domain);
  }

  longestStep({ time }: Resolution): number {
    return time / this.fluid.Wi;
  }

  /** A solver at rest, whose steps divide the end time evenly. */
  solverAt(resolution: Resolution, { field, options }: Pick<Material, 'field' | 'options'>): PlaneSolver {
    const { end } = this.#schedule;
    const { mesh, settings: ofMesh } = this.#meshAt(resolution.space);
    const settings = {
      ...ofMesh,
      ...this.fluid,
      steady: end === undefined,
      transport: this.spec.transport ?? 'dg',
      transportTolerance: Math.max(1e-4 * this.aim.tolerance, 1e-13),
      stations: this.#gauges.stations.coordinates,
    };
    const dt = end === undefined ? resolution.time : end / this.#stepsAt(resolution, end);
    return new PlaneSolver(
      { domain: this.domain, mesh, layout: this.#gauges.layout, dt, settings, field },
      options,
    );
  }

  async run(resolution: Resolution, material: Material, onStep: (share: number) => void): Promise<Survey> {
    const solver = this.solverAt(resolution, material);
    try {
      const log = await this.#march(solver, resolution, onStep);
      if (process.env['DBG'])
        console.error(
          JSON.stringify(
            {
              resolution,
              cells: cellCount(solver.setup.mesh),
              steps: solver.steps,
              ...solver.effort,
              v: Object.entries(this.#gauges.survey(log))
                .filter(([k]) => /^(drag|torque|vortexLength)$/.test(k))
                .map(([, t]) => t.atEnd[0]),
            },
            (_k, v: unknown) => (typeof v === 'number' ? Number(v.toPrecision(7)) : v),
          ),
        );
      return this.#gauges.survey(log);
    } finally {
      solver.dispose();
    }
  }

  present(survey: Survey, resolution: Resolution): Omit<Readout, 'error'> {
    const { end, outputTimes, snapshotTimes } = this.#schedule;
    const readout = this.#gauges.present(survey, outputTimes);
    if (snapshotTimes.length === 0) return readout;
    const { nodes, cells } = this.#meshAt(resolution.space).mesh;
    const count = nodes.length / 2;
    const snapshots = Array.from(snapshotTimes, (time, i) => ({
      time: end === undefined ? null : time,
      fields: this.#gauges.stretchOf(survey, 'snapshots', i * count, count),
    }));
    return { ...readout, mesh: { nodes, cells, view: this.domain.view }, snapshots };
  }

  sourceOf(key: string): string {
    return this.#gauges.sourceOf(key);
  }

  warningsOf({ final }: Pick<Readout, 'final'>): string[] {
    return [
      ...this.domain.warnings,
      ...this.domain.gauges.flatMap((gauge) => gauge.warn?.(final[gauge.key] ?? 0) ?? []),
    ];
  }

  #meshAt(refine: number): { mesh: Mesh; settings: Settings } {
    let built = this.#meshes.get(refine);
    if (!built) {
      const mesh = this.domain.meshAt(refine);
      this.#meshes.set(refine, (built = { mesh, settings: meshSettings(mesh, this.domain) }));
    }
    return built;
  }

  #stepsIn(duration: number, dt: number): number {
    return Math.max(1, Math.ceil(duration / dt - 1e-9));
  }

  /** Without inertia a Newtonian flow is at once what it will remain. */
  #stepsAt({ time }: Resolution, end: number): number {
    return this.knobs.time ? this.#stepsIn(end, time) : 1;
  }

  /** Short enough to follow the flow and the material, and to one significant digit, so that it prints well. */
  #firstStep(): number {
    const { end } = this.#schedule;
    const forMaterial = this.#hasPolymer ? Math.max(this.fluid.Wi / 2, (end ?? 0) / 1000) : Infinity;
    const step = Math.min(this.domain.longestStep, forMaterial, (end ?? Infinity) / 20);
    return Number(step.toPrecision(1));
  }

  #march(solver: PlaneSolver, resolution: Resolution, onStep: (share: number) => void): Promise<Log> {
    const { end, outputTimes, snapshotTimes } = this.#schedule;
    if (end !== undefined)
      return startUp(
        solver,
        { steps: this.#stepsAt(resolution, end), hasInertia: this.fluid.Re > 0, outputTimes, snapshotTimes },
        onStep,
      );
    const withNodes = snapshotTimes.length > 0;
    const stepsFor = (time: number): number => this.#stepsIn(time * this.fluid.Wi, resolution.time);
    if (this.aim.isSampled) {
      const interval = stepsFor(STEADY.look / 2);
      const looks = Math.ceil(stepsFor(STEADY.average / 2) / interval);
      return average(
        solver,
        { delay: Math.max(20, stepsFor(STEADY.delay)), interval, looks, withNodes },
        onStep,
      );
    }
    const interval = this.#hasPolymer ? Math.max(4, stepsFor(STEADY.look)) : 1;
    const changeBetween = this.#gauges.changeBetween.bind(this.#gauges);
    return settle(
      solver,
      { interval, target: Math.max(this.aim.tolerance / 30, 1e-11), withNodes, changeBetween },
      onStep,
    );
  }
}
