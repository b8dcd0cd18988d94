import { distinctGradients } from '../../gradient.js';
import type { SpectralSupport } from '../../models/model.js';
import { addon, type Settings } from '../../native/addon.js';
import type { Breakdown } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import { attempt, type Attempt } from '../attempt.js';
import type { Problem } from '../method.js';
import { basisSize, costOf, type Cost } from './cost.js';
import type { Spec } from './schema.js';
import { hasFixedSteps, variantSettings } from './variants.js';

export interface Basis {
  degree: number;
  weightExponent: number;
  maxOrder?: number | undefined;
  topOrder?: number | undefined;
}

/** Sizes and runs one experiment in any basis. */
export class SpectralRunner {
  readonly #settings: Settings;
  readonly #costs = new Map<string, Cost>();

  constructor(
    readonly problem: Problem<'spectral', SpectralSupport>,
    readonly spec: Spec,
  ) {
    const gradients = distinctGradients(problem.experiment.stages);
    this.#settings = { ...problem.support.settings, gradients, ...variantSettings(spec) };
  }

  /** The spacing of the orders about the direction of alignment, or 0 if the flow has no such direction. */
  orderSpacing(): number {
    return at(addon().evaluate({ ...this.#settings, formula: 'alignment' }), 0);
  }

  cost(basis: Basis): Cost {
    const key = [basis.degree, basis.maxOrder, basis.topOrder].join();
    const dim = Number(this.#settings['dim']);
    const cost =
      this.#costs.get(key) ??
      costOf(this.problem.experiment, basisSize(this.#settingsFor(basis)), basis.degree, dim);
    this.#costs.set(key, cost);
    return cost;
  }

  run(basis: Basis, stepTolerance: number, stepLimit: number): Promise<Attempt | Breakdown> {
    const settings = { ...this.#settingsFor(basis), stepTolerance, factorise: this.cost(basis).factorise };
    return attempt(this.problem, { settings, stepLimit, seeksCycles: !hasFixedSteps(this.spec) });
  }

  /** The steady state from its exact density. The smallest basis serves, since it is never built. */
  runExact(): Promise<Attempt | Breakdown> {
    const settings = {
      ...this.#settingsFor({ degree: 2, weightExponent: 1 }),
      stepTolerance: 0.1,
      factorise: false,
    };
    const exactSteadyState = this.problem.support.exactSteadyState;
    return attempt(this.problem, { settings, stepLimit: 0, exactSteadyState });
  }

  #settingsFor({ degree, weightExponent, maxOrder = 0, topOrder = 0 }: Basis): Settings {
    return { ...this.#settings, degree, weightExponent, maxOrder, topOrder };
  }
}
