// The steady flow in a slit after its force has changed infinitely slowly (Malkus, Nohel and Plohr, 1990).
//
// At the height y the total stress is force × y. The fluid there stays on its branch of the flow curve for as long as
// it can: it jumps up at the curve's top, and down at its bottom.
import { COMPONENTS, GRADIENT_SIZE } from '../../gradient.js';
import { tensorOf } from '../../methods/measurement.js';
import { valueOfReading } from '../../models/reading.js';
import { at, sum } from '../../numeric.js';
import type { Gauges } from '../channel/gauges.js';
import { RELAXATION_STEP } from '../channel/steps.js';
import type { Fluid } from '../resolved/parameters.js';
import type { Material, Survey } from '../resolved/resolved-flow.js';
import { HALF_SLIT } from './cells.js';
import {
  bisect,
  chebyshevPlaces,
  integralOver,
  loopOf,
  through,
  type Along,
  type Loop,
} from './flow-curve.js';

/** Each is 0 where the flow has none. */
export const LOOP_KEYS = ['kink', 'topStress', 'bottomStress'];

export interface Relaxation {
  points: number;
  steps: number;
  /** If so, the second half of the steps is averaged. */
  isSampled: boolean;
}

export class SlowLoading {
  readonly #force: number;
  /** It is negative above the middle. */
  readonly #rate: Along;

  /** @param forces Those that are reached in turn. */
  constructor(
    readonly fluid: Fluid,
    readonly gauges: Gauges,
    readonly forces: readonly number[],
  ) {
    this.#force = at(forces, forces.length - 1);
    // No rate is above that of the solvent alone. The places are even in the rate at first, and then in its logarithm.
    const reach = Math.asinh((fluid.relaxationTime * this.#force * HALF_SLIT.to) / fluid.solventViscosity);
    this.#rate = (place) => -Math.sinh(reach * place) / fluid.relaxationTime;
  }

  async run(material: Material, relaxation: Relaxation, onStep: (share: number) => void): Promise<Survey> {
    const { solventViscosity, modulus } = this.fluid;
    const curves = (await this.#relax(material, relaxation, onStep)).map(through);
    const ofPolymer = at(
      curves,
      this.gauges.readings.findIndex(({ key }) => key === 'stress.xy'),
    );
    const stress: Along = (place) => -solventViscosity * this.#rate(place) - modulus * ofPolymer(place);
    const loop = loopOf(stress);
    const kink = loop ? this.#kinkOf(stress, loop) : HALF_SLIT.to;
    const survey = this.gauges.survey([], this.#read(stress, curves, loop, kink));
    const values = [
      kink < HALF_SLIT.to ? kink : 0,
      loop ? stress(loop.top) : 0,
      loop && loop.bottom < 1 ? stress(loop.bottom) : 0,
    ];
    LOOP_KEYS.forEach((key, i) => {
      survey[key] = { group: key, earlier: new Float64Array(0), atEnd: Float64Array.of(at(values, i)) };
    });
    return survey;
  }

  /** Each reading at the Chebyshev places. */
  async #relax(
    material: Material,
    { points, steps, isSampled }: Relaxation,
    onStep: (share: number) => void,
  ): Promise<Float64Array[]> {
    const { Wi, relaxationTime, alignedShare } = this.fluid;
    const kappa = new Float64Array(points * GRADIENT_SIZE);
    chebyshevPlaces(points).forEach(
      (place, point) => (kappa[point * GRADIENT_SIZE + 1] = Wi * this.#rate(place)),
    );
    const averaged = isSampled ? Math.ceil(steps / 2) : 1;
    const means = material.tensors.map((tensor) => tensor.map(() => 0));
    for (let step = 1; step <= steps; step++) {
      await material.advance(
        kappa,
        (RELAXATION_STEP * relaxationTime) / Wi,
        alignedShare > 0 ? kappa : undefined,
      );
      onStep(step / steps);
      if (step <= steps - averaged) continue;
      means.forEach((mean, i) => {
        mean.set(at(material.tensors, i).map((value, j) => at(mean, j) + value / averaged));
      });
    }
    const valueAt = (point: number, observable: number): number =>
      at(at(means, tensorOf(observable)), point * COMPONENTS.length + (observable % COMPONENTS.length));
    return this.gauges.readings.map((reading) =>
      Float64Array.from({ length: points }, (_, point) =>
        valueOfReading(reading, (observable) => valueAt(point, observable)),
      ),
    );
  }

  /** The height beyond which the fluid is on the fast branch. */
  #kinkOf(stress: Along, { top, bottom }: Loop): number {
    let kink = Infinity;
    for (const force of this.forces)
      kink = Math.max(Math.min(kink, stress(top) / force), stress(bottom) / force);
    return Math.min(kink, HALF_SLIT.to);
  }

  /** Quantities × places, as Gauges has them. */
  #read(stress: Along, curves: readonly Along[], loop: Loop | undefined, kink: number): Float64Array {
    const placeAt = (y: number, isFast: boolean): number => {
      const [low, high] = isFast ? [loop?.bottom ?? 0, 1] : [0, loop?.top ?? 1];
      return bisect((place) => stress(place) < this.#force * y, low, high);
    };
    const integralFrom = (y: number, quantity: Along): number => {
      const bands = [
        { from: y, to: kink, isFast: false },
        { from: Math.max(y, kink), to: HALF_SLIT.to, isFast: true },
      ].filter(({ from, to }) => from < to);
      const integrals = bands.map(({ from, to, isFast }) =>
        integralOver(stress, quantity, placeAt(from, isFast), placeAt(to, isFast)),
      );
      return sum(integrals) / this.#force;
    };
    const meanOf = (quantity: Along): number => integralFrom(0, quantity) / HALF_SLIT.to;
    const { stations } = this.gauges;
    const places = stations.map((y) => placeAt(y, y > kink));
    // By parts, the mean velocity is that of -y du/dy.
    const meanVelocity = meanOf((place) => (-this.#rate(place) * stress(place)) / this.#force);
    return Float64Array.from([
      ...[meanVelocity, ...stations.map((y) => -integralFrom(y, this.#rate))],
      ...[...curves, this.#rate].flatMap((curve) => [meanOf(curve), ...places.map(curve)]),
    ]);
  }
}
