// The state of a channel flow, and its steps: Re du/dt = force + d/dy (solventViscosity du/dy + G stress.xy).
import { COMPONENTS, GRADIENT_SIZE } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import { Breakdown } from '../../native/kernel.js';
import { at, difference, largestMagnitude } from '../../numeric.js';
import { STRESS } from '../flow.js';
import type { Fluid } from '../resolved/parameters.js';
import type { Material } from '../resolved/resolved-flow.js';
import { MirroredFibres } from './mirrored.js';
import type { Modes } from './modes.js';

export interface Driving {
  /** The speeds of the walls at y = 0 and 1. */
  walls: readonly [number, number];
  /** Minus the pressure gradient. */
  force: number;
  /** In a start-up, the share of it that acts at a time. The default is 1. */
  gainAt?(time: number): number;
}

export class Channel {
  /** The coefficients of the velocity's modes. */
  velocity: Float64Array;
  /** On the way to the steady state of fibres that ignore the rate. */
  mirrored: MirroredFibres | undefined;
  readonly #kappa: Float64Array;
  /** The last step: its length, and what the velocity, its time integral and the polymer's load did in it. */
  #last: { dt: number; velocityChange: Float64Array; meanVelocity: Float64Array; loadChange: Float64Array };
  /** G times the integral of stress.xy times each mode's slope. */
  #load: Float64Array;
  /**
   * The same device for the viscous stress of rods and fibres, at second order: the old time is extrapolated as the
   * stress is. That is stable above 3/4 of the viscosity that they can reach.
   */
  readonly #rodLag: number;
  readonly #finalKappa: Float64Array | undefined;
  #time = 0;
  #force: number;

  constructor(
    readonly fluid: Fluid,
    readonly driving: Driving,
    readonly modes: Modes,
    readonly material: Material,
  ) {
    this.#force = driving.force * (driving.gainAt?.(0) ?? 1);
    const zeros = modes.inertia.map(() => 0);
    this.#kappa = new Float64Array(modes.weights.columns * GRADIENT_SIZE);
    this.#rodLag = 0.8 * fluid.alignedShare * fluid.polymerViscosity;
    this.#finalKappa = fluid.alignedShare > 0 ? this.#kappa.slice() : undefined;
    this.#load = zeros;
    this.#last = { dt: Infinity, velocityChange: zeros, meanVelocity: zeros, loadChange: zeros };
    // At rest the modes cancel the line between the walls' speeds, as nearly as they can.
    const [lower, upper] = driving.walls;
    this.velocity =
      fluid.Re > 0
        ? modes.inertia.map(
            (inertia, k) =>
              -(lower * at(modes.mean.entries, k) + (upper - lower) * at(modes.moment, k)) / inertia,
          )
        : this.#creepingVelocity(fluid.solventViscosity);
  }

  /** A viscous stress is there from the first instant. The material is still uniform, so one look gives its viscosity. */
  async start(): Promise<void> {
    if (!this.#finalKappa) return;
    const { Re, Wi, modulus, solventViscosity } = this.fluid;
    const instant = 1e-14 * this.fluid.relaxationTime;
    const unitShear = this.#kappa.map((_, i) => Number(i % GRADIENT_SIZE === 1));
    await this.material.advance(this.#kappa, instant / Wi, unitShear);
    const viscosity = modulus * Wi * at(at(this.material.tensors, 0), STRESS.xy);
    if (Re === 0) this.velocity = this.#creepingVelocity(solventViscosity + viscosity);
    await this.#shear(this.velocity, instant);
  }

  /**
   * A variable-step BDF2 step, with the polymer's stress extrapolated; the first is backward Euler. The strain
   * that the material receives is integrated by the same formula. That keeps second order, and gives the right
   * strain even in the thin layer of a wall that starts impulsively, which no step resolves.
   */
  async step(dt: number): Promise<void> {
    const { Re, solventViscosity, polymerViscosity, viscousShare } = this.fluid;
    // Bead-rod chains answer at once with a viscosity, which their explicit stress could not bear. Twice as much is
    // added at the new time and taken away at the old. That is of first order, as their own steps are.
    const lag = 2 * viscousShare * polymerViscosity;
    this.#force = this.driving.force * (this.driving.gainAt?.(this.#time + dt) ?? 1);
    const last = this.#last;
    const growth = dt / last.dt;
    // dx/dt = (newWeight × this change - oldWeight × the last change) / dt.
    const newWeight = (1 + 2 * growth) / (1 + growth);
    const oldWeight = (growth * growth) / (1 + growth);

    const before = this.velocity;
    this.velocity = before.map((old, k) => {
      const mass = (Re * at(this.modes.inertia, k)) / dt;
      const load = at(this.#load, k) + growth * at(last.loadChange, k);
      const momentum = mass * (newWeight * old + oldWeight * at(last.velocityChange, k));
      const lagged = lag * old + this.#rodLag * (old + growth * at(last.velocityChange, k));
      return (
        (momentum + this.#push(k) - load + lagged) /
        (mass * newWeight + solventViscosity + lag + this.#rodLag)
      );
    });
    const carried = growth / (1 + growth);
    const meanVelocity = this.velocity.map(
      (value, k) => (value + carried * at(last.meanVelocity, k)) / newWeight,
    );

    const loadBefore = this.#load;
    await this.#shear(meanVelocity, dt);
    const velocityChange = difference(this.velocity, before);
    this.#last = {
      dt,
      velocityChange,
      meanVelocity,
      loadChange: difference(this.#load, loadBefore),
    };
  }

  /** Sets the velocity of a Newtonian fluid with the zero-shear viscosity, from which `relax` starts. */
  guessSteadyState(ignoresRate: boolean): void {
    this.velocity = this.#creepingVelocity(this.fluid.solventViscosity + this.fluid.polymerViscosity);
    if (ignoresRate && largestMagnitude(this.ratesOf(this.velocity)) > 0)
      this.mirrored = new MirroredFibres();
  }

  /**
   * A step towards the steady state, without inertia. Adding the polymer's viscosity to both sides of the
   * balance changes no steady state, and keeps long steps stable at any solvent fraction.
   */
  async relax(dt: number): Promise<void> {
    const { solventViscosity } = this.fluid;
    const polymerViscosity = this.fluid.polymerViscosity + this.#rodLag;
    await this.#shear(this.velocity, dt);
    this.velocity = this.velocity.map(
      (old, k) =>
        (this.#push(k) - at(this.#load, k) + polymerViscosity * old) / (solventViscosity + polymerViscosity),
    );
  }

  #push(mode: number): number {
    return this.#force * at(this.modes.mean.entries, mode);
  }

  #creepingVelocity(viscosity: number): Float64Array {
    return this.modes.inertia.map((_, k) => this.#push(k) / viscosity);
  }

  /** The shear rate at each material point. */
  ratesOf(velocity: Float64Array): Float64Array {
    const { slopes, weights } = this.modes;
    const [lower, upper] = this.driving.walls;
    return weights.entries.map((_, point) => upper - lower + slopes.rowTimes(point, velocity));
  }

  #writeRates(kappa: Float64Array, rates: Float64Array, dt: number): Float64Array {
    const { Wi } = this.fluid;
    rates.forEach((rate, point) => {
      // An impulsive start may pass the limit on rates in a step that is too short to strain much.
      const isSane = Wi * Math.abs(rate) <= LIMITS.rate || Math.abs(rate) * dt <= 1;
      if (!isSane)
        throw new Breakdown('diverged', `the shear rate blew up at point ${point} of ${rates.length}`);
      kappa[point * GRADIENT_SIZE + 1] = Wi * (this.mirrored ? 1 : rate);
    });
    return kappa;
  }

  /** Shears the material with the given velocity, and takes up the load that results. */
  async #shear(velocity: Float64Array, dt: number): Promise<void> {
    const { Wi, modulus } = this.fluid;
    const { slopes, weights } = this.modes;
    try {
      const rates = this.ratesOf(velocity);
      const finalKappa =
        this.#finalKappa && this.#writeRates(this.#finalKappa, this.ratesOf(this.velocity), dt);
      await this.material.advance(this.#writeRates(this.#kappa, rates, dt), dt / Wi, finalKappa);
      this.mirrored?.spread(this.material.tensors, rates);
    } catch (error) {
      if (error instanceof Breakdown)
        error.message = `after time ${Number(this.#time.toPrecision(4))}, ${error.message}`;
      throw error;
    }
    this.#time += dt;
    const [stress] = this.material.tensors;
    if (!stress) return;
    const weighted = weights.entries.map(
      (weight, point) => modulus * weight * at(stress, point * COMPONENTS.length + STRESS.xy),
    );
    this.#load = this.#load.map((_, k) => slopes.columnTimes(k, weighted));
  }
}
