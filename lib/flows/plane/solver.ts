// One run of a plane flow, on one mesh and at one step.
import type { Mesh } from '../../mesh/mesh.js';
import { pointOf } from '../../mesh/sides.js';
import { addon, type NativeFlow, type Settings } from '../../native/addon.js';
import { NativeHandle, type KernelOptions } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import type { Domain } from './domain.js';
import { Reading, type Layout } from './reading.js';

export interface Setup {
  domain: Domain;
  mesh: Mesh;
  layout: Layout;
  dt: number;
  /** Those of native/plane/plane_flow.hpp and gauges.hpp. */
  settings: Settings;
  /** Those of the material field, if there is a polymer. */
  field: Settings | undefined;
}

/** What a run has cost so far. */
export interface Effort {
  factorisations: number;
  seconds: { material: number; transport: number; flow: number };
}

export class PlaneSolver extends NativeHandle<NativeFlow> {
  /** Of oscillations, on the way to a steady state. */
  damping = 0;
  readonly #force: Float64Array;
  readonly #effort = new Float64Array(4);
  #steps = 0;

  constructor(
    readonly setup: Setup,
    options: KernelOptions,
  ) {
    const { settings, dt, field } = setup;
    super(
      () => new (addon().PlaneFlow)({ ...settings, dt, threads: options.threads }, field),
      options,
      'flow',
    );
    this.record({ settings, dt, field }, true);
    this.#force = new Float64Array(setup.mesh.nodes.length);
    this.#setForce(0);
  }

  get steps(): number {
    return this.#steps;
  }

  get effort(): Effort {
    const value = (index: number): number => at(this.#effort, index);
    const seconds = { material: value(1), transport: value(2), flow: value(3) };
    return { factorisations: value(0), seconds };
  }

  /** The first call also starts the flow, even with no steps. */
  async advance(steps: number): Promise<void> {
    const { domain, dt } = this.setup;
    if (domain.forceAt && !domain.isForceSteady) {
      await this.#take(0);
      for (let step = 0; step < steps; step++) {
        this.#setForce((this.#steps + 1) * dt);
        await this.#take(1);
      }
    } else {
      await this.#take(steps);
    }
  }

  async read(withNodes: boolean): Promise<Reading> {
    const { layout, mesh } = this.setup;
    const values = new Float64Array(layout.length(withNodes ? mesh.nodes.length / 2 : 0));
    await this.call({ withNodes }, (flow) => flow.read({ withNodes }), [values]);
    return new Reading(layout, values);
  }

  async #take(steps: number): Promise<void> {
    const call = { steps, force: this.#force, damping: this.damping };
    await this.call(call, (flow) => flow.advance(call), [this.#effort]);
    this.#steps += steps;
  }

  #setForce(time: number): void {
    const { domain, mesh } = this.setup;
    for (let node = 0; domain.forceAt && 2 * node < this.#force.length; node++) {
      this.#force.set(domain.forceAt(pointOf(mesh, node), time), 2 * node);
    }
  }
}
