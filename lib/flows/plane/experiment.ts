// A plane flow as an experiment that can be run at any resolution.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Model } from '../../models/model.js';
import { newtonian } from '../../models/newtonian.js';
import type { Settings } from '../../native/addon.js';
import { checkMemory } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import type { Readout } from '../../result.js';
import { flowCurveWarnings } from '../resolved/flow-curve.js';
import { fluidOf, type Fluid } from '../resolved/parameters.js';
import type {
  Aim,
  Material,
  Resolution,
  ResolvedExperiment,
  Survey,
  Workload,
} from '../resolved/resolved-flow.js';
import { trackOf } from '../resolved/survey.js';
import { shearGradient } from '../simple-flows.js';
import type { Timing } from '../timing.js';
import { ELEMENTS, type BalanceSolver } from './balance-solver.js';
import type { Domain } from './domain.js';
import { GaugeSet } from './gauge-set.js';
import type { PlaneSpec } from './parameters.js';
import { isSteadyTransport, orderOfTransport } from './rod-transports.js';
import { planSchedule, type PlaneSchedule } from './schedule.js';
import { materialPoints, meshSettings, POINTS_PER_CELL } from './settings.js';
import { PlaneSolver } from './solver.js';
import { Stations } from './stations.js';
import { Stepping } from './stepping.js';
import { Surveyor } from './surveyor.js';

/** The nominal seconds that one run may cost. */
const MOST_SECONDS = 600;
/** It sets how much an iteration with a steady transport is under-relaxed. */
const DIRECT_RESPONSE_TIME = 0.1;

const STEADIER =
  'Lower flow.dt, flow.Wi or flow.Re, raise flow.refine or flow.solventFraction, or refine the method';

const STILL_FIBRES =
  'Fibres take for ever to turn where the flow hardly strains them. Give an end time, or model.diffusivity';

export class PlaneExperiment implements ResolvedExperiment {
  readonly timing: Timing;
  readonly stages: ResolvedExperiment['stages'];
  readonly knobs: ResolvedExperiment['knobs'];
  readonly cheaper = 'Raise the tolerance, or fix flow.refine and flow.dt';
  readonly steadier: string;
  readonly mostSeconds = MOST_SECONDS;
  readonly isCostly = true;
  readonly firstSpaceLevel: number;
  readonly spaceOrder: number | undefined;
  readonly #balance: BalanceSolver;
  readonly #schedule: PlaneSchedule;
  readonly #gauges: GaugeSet;
  readonly #surveyor: Surveyor;
  readonly #stepping: Stepping;
  readonly #meshes = new Map<number, { mesh: Mesh; settings: Settings }>();

  constructor(
    readonly spec: PlaneSpec,
    readonly domain: Domain,
    readonly fluid: Fluid,
    readonly model: Model,
    given: Timing,
    readonly aim: Aim,
  ) {
    const hasPolymer = model.microstructure !== undefined;
    this.#schedule = planSchedule(given);
    if (domain.ramp && given.time === 'steady')
      throw unexpected('flow.ramp', 'none for a steady state', domain.ramp);
    const isDirect = isSteadyTransport(spec);
    if (isDirect && given.time !== 'steady')
      throw unexpected('time', '"steady" for this flow.transport', given.time);
    this.#balance = domain.solver ?? ELEMENTS;
    this.#balance.check?.(spec.Re, given);
    if (domain.startRateAt && given.time === 'steady')
      throw unexpected('time', 'an end time for this flow', given.time);
    this.firstSpaceLevel = domain.firstLevel;
    this.spaceOrder = this.#balance.spaceOrder ?? orderOfTransport(spec);
    this.steadier = hasPolymer ? (domain.remedy ?? STEADIER) : 'Lower flow.Re, or raise flow.refine';
    if (model.rods?.law.diffusivity === 0 && given.time === 'steady') this.steadier = STILL_FIBRES;
    if (isDirect) this.steadier = 'Raise flow.refine, or lower the share of the fibres in the viscosity';
    this.timing = this.#schedule.timing;
    this.#stepping = new Stepping(this.#schedule, fluid, hasPolymer && !isDirect, {
      fixed: spec.dt,
      longest: domain.longestStep,
      isRamped: domain.ramp !== undefined,
    });
    if (spec.refine !== undefined && domain.cellsAt(spec.refine) > this.#balance.mostCells) {
      throw unexpected(
        'flow.refine',
        `a mesh of at most ${this.#balance.mostCells} cells`,
        domain.cellsAt(spec.refine),
      );
    }

    // The material starts from rest and is always on the move, so its flow is a start-up even in a steady state.
    // The highest rate holds only in a thin layer, which bears little on the result.
    const kappa = shearGradient((fluid.Wi * domain.shearRate) / 2);
    this.stages = [{ kappa, omega: 0, duration: this.#stepping.materialTime }];
    this.knobs = { space: { fixed: spec.refine, at: domain.refineAt }, time: this.#stepping.knob };
    const stations = new Stations(given, domain);
    const { mesh, settings } = this.#meshAt(spec.refine ?? domain.refineAt(0));
    stations.requireInside(settings);
    this.#gauges = new GaugeSet(domain, stations, fluid, model, mesh);
    this.#surveyor = new Surveyor(this.#gauges);
    checkMemory(
      'samples, probes and lines',
      32 * this.#schedule.outputTimes.length * this.#gauges.layout.length(0),
    );
  }

  flowCurveWarnings(shearStressAt: (rate: number) => Promise<number>): Promise<string[]> {
    return flowCurveWarnings(
      this.fluid,
      { rate: this.domain.shearRate, stress: 0, isUniform: false },
      shearStressAt,
    );
  }

  flowKeys({ space, time }: Resolution): Record<string, number> {
    return { refine: space, ...(this.knobs.time && { dt: time }) };
  }

  workloadOf(resolution: Resolution): Workload {
    const cells = this.domain.cellsAt(resolution.space);
    const { snapshotTimes } = this.#schedule;
    const steps = this.#stepping.likelySteps(resolution.time);
    const snapshotBytes = 80 * snapshotTimes.length * this.#gauges.quantities.length * cells;
    const isPastLimit =
      cells > this.#balance.mostCells || steps > LIMITS.flowSteps || snapshotBytes > LIMITS.memoryBytes;
    return {
      label: `${cells} cells${this.knobs.time ? ` and steps of ${resolution.time}` : ''}`,
      points: POINTS_PER_CELL * cells,
      steps,
      flowSeconds: cells * this.#balance.secondsPerCell(cells, steps, this.fluid.Re),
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

  /** A solver whose steps divide the end time evenly. Its fluid is at rest unless a velocity is given. */
  solverAt(
    resolution: Resolution,
    { field, options }: Pick<Material, 'field' | 'options'>,
    initialVelocity: Float64Array = new Float64Array(0),
  ): PlaneSolver {
    const { end } = this.#schedule;
    const { mesh, settings: ofMesh } = this.#meshAt(resolution.space);
    const isDirect = isSteadyTransport(this.spec);
    const subdomains = this.#balance.subdomainsOf?.(mesh, resolution.space);
    const settings = {
      ...ofMesh,
      ...this.fluid,
      ...(isDirect && { relaxationTime: DIRECT_RESPONSE_TIME }),
      ...this.#settling(ofMesh),
      initialVelocity,
      isIterated: isDirect || subdomains !== undefined,
      subdomains: subdomains ?? new Float64Array(0),
      steady: end === undefined,
      transport: this.spec.transport ?? 'dg',
      polymerDiffusivity: this.spec.polymerDiffusivity ?? 0,
      ramp: this.domain.ramp ?? 0,
      transportTolerance: Math.max(1e-4 * this.aim.tolerance, 1e-13),
      stations: this.#gauges.stations.coordinates,
    };
    const dt = this.#stepping.evenStep(resolution.time);
    return new PlaneSolver(
      { domain: this.domain, mesh, layout: this.#gauges.layout, dt, settings, field },
      options,
    );
  }

  async run(resolution: Resolution, material: Material, onStep: (share: number) => void): Promise<Survey> {
    const solver = this.solverAt(resolution, material, await this.#initialVelocity(resolution, material));
    try {
      const changeBetween = this.#gauges.changeBetween.bind(this.#gauges);
      return this.#surveyor.survey(await this.#stepping.march(solver, this.aim, changeBetween, onStep));
    } finally {
      solver.dispose();
    }
  }

  derive(survey: Survey): Survey {
    return this.#surveyor.derive(survey);
  }

  present(survey: Survey, resolution: Resolution): Omit<Readout, 'error'> {
    const { end, outputTimes, snapshotTimes } = this.#schedule;
    const readout = this.#surveyor.present(survey, outputTimes);
    if (snapshotTimes.length === 0) return readout;
    const { nodes, cells } = this.#meshAt(resolution.space).mesh;
    const count = nodes.length / 2;
    const snapshots = Array.from(snapshotTimes, (time, i) => ({
      time: end === undefined ? null : time,
      fields: this.#surveyor.stretchOf(survey, 'snapshots', i * count, count),
    }));
    return { ...readout, mesh: { nodes, cells, view: this.domain.view }, snapshots };
  }

  sourceOf(key: string): string {
    return this.#surveyor.sourceOf(key);
  }

  warningsOf({ final }: Pick<Readout, 'final'>): string[] {
    return [
      ...this.domain.warnings,
      ...this.domain.gauges.flatMap((gauge) => gauge.warn?.(final[gauge.key] ?? 0) ?? []),
    ];
  }

  /** How the material settles before the start, if it does. A sample's noise would hide that, so it takes two long rounds. */
  #settling({ startRates }: Settings): Settings {
    const { isSampled, tolerance } = this.aim;
    const rates = startRates instanceof Float64Array ? [...new Set(startRates)] : [];
    const slowest = Math.max(
      0,
      ...rates.map((rate) => this.model.slowestTime(shearGradient(this.fluid.Wi * rate))),
    );
    return {
      startDuration: (isSampled ? 10 : 4) * slowest,
      startTolerance: isSampled ? Infinity : tolerance / 3,
    };
  }

  /** The steady Newtonian flow that the domain starts from, if it does not start at rest. */
  async #initialVelocity(resolution: Resolution, { options }: Material): Promise<Float64Array | undefined> {
    const { startForceAt, ...domain } = this.domain;
    if (!startForceAt) return undefined;
    const spec = { type: this.spec.type, Re: this.spec.Re, refine: resolution.space };
    const solvent = newtonian.create({ type: 'newtonian' }, {});
    const driven = { ...domain, forceAt: startForceAt, isForceSteady: true };
    const aim = { tolerance: this.aim.tolerance / 10, isSampled: false };
    const steady = new PlaneExperiment(
      spec,
      driven,
      fluidOf(spec, solvent),
      solvent,
      { time: 'steady', snapshots: 1 },
      aim,
    );
    const material = { tensors: [], advance: () => Promise.resolve(), field: undefined, options };
    const survey = await steady.run(resolution, material, () => undefined);
    const [u, v] = [
      trackOf(survey, 'snapshots velocity.x').atEnd,
      trackOf(survey, 'snapshots velocity.y').atEnd,
    ];
    return Float64Array.from({ length: 2 * u.length }, (_, i) => at(i % 2 === 0 ? u : v, i >> 1));
  }

  #meshAt(refine: number): { mesh: Mesh; settings: Settings } {
    let built = this.#meshes.get(refine);
    if (!built) {
      const mesh = this.domain.meshAt(refine);
      this.#meshes.set(refine, (built = { mesh, settings: meshSettings(mesh, this.domain) }));
    }
    return built;
  }
}
