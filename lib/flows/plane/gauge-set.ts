// The quantities of a plane flow that the tolerance binds, and the scales that they are judged on.
import type { Mesh } from '../../mesh/mesh.js';
import { chordOf } from '../../mesh/sides.js';
import { ratio } from '../../methods/measurement.js';
import { tensorNames, type Model } from '../../models/model.js';
import { at, difference, largestMagnitude, sum } from '../../numeric.js';
import type { Fluid } from '../resolved/parameters.js';
import type { Domain } from './domain.js';
import { Layout, type Reading } from './reading.js';
import { sidesOf } from './settings.js';
import { isOdd, type Stations } from './stations.js';

/** One quantity that the tolerance binds: its own value, followed by any at the probes. */
export interface Gauge {
  key: string;
  group: string;
  valuesOf(reading: Reading): Float64Array;
  /** The least scale of its group. */
  scaleOf(reading: Reading): number;
}

export function groupOf(quantity: string): string {
  return /^N[12]$/.test(quantity)
    ? 'stress'
    : quantity === 'order'
      ? 'orientation'
      : quantity.replace(/\..*/, '');
}

export class GaugeSet {
  readonly layout: Layout;
  /** Those of a snapshot or a line. */
  readonly quantities: string[];
  readonly gauges: Gauge[];

  constructor(
    readonly domain: Domain,
    readonly stations: Stations,
    readonly fluid: Fluid,
    readonly model: Model,
    mesh: Mesh,
  ) {
    const tensors = tensorNames(model);
    const stretch = model.observed.find(({ key }) => key === 'stretch');
    this.layout = new Layout([...domain.conditions.keys()], tensors, stations.count, model.dim, stretch);
    const differences = tensors.length > 0 ? ['N1', 'N2'].slice(0, model.dim - 1) : [];
    const isDefined = (name: string): boolean =>
      (model.dim > 2 || !name.endsWith('.zz')) &&
      !(name === 'streamFunction' && domain.hasSources) &&
      !(name === 'pressure' && domain.solver?.hasPressure === false);
    this.quantities = [
      ...this.layout.quantities.filter(isDefined),
      ...differences,
      ...(model.rods ? ['order'] : []),
      ...(stretch ? [stretch.key] : []),
    ];
    this.gauges = [
      ...this.#loadGauges(mesh),
      ...this.#ownGauges(),
      ...this.#overallGauges(),
      ...this.#fieldGauges(),
    ];
  }

  /** The largest change of a quantity, on the scale of the tolerance. */
  changeBetween(earlier: Reading, later: Reading): number {
    const scales = new Map<string, number>();
    for (const gauge of this.gauges) {
      const own = Math.max(gauge.scaleOf(later), largestMagnitude(gauge.valuesOf(later)));
      scales.set(gauge.group, Math.max(scales.get(gauge.group) ?? 0, own));
    }
    const changeOf = (gauge: Gauge): number =>
      ratio(
        largestMagnitude(difference(gauge.valuesOf(later), gauge.valuesOf(earlier))),
        scales.get(gauge.group) ?? 0,
      );
    return Math.max(...this.gauges.map(changeOf));
  }

  /** A quantity that vanishes by symmetry, as the pressure may, is judged on the scale of what would cause it. */
  scaleOf(group: string, reading: Reading): number {
    const sizeOf = (name: string): number =>
      Math.max(
        0,
        ...this.layout.quantities.filter((key) => groupOf(key) === name).map((key) => reading.size(key)),
      );
    const { solventViscosity, polymerViscosity, modulus, Wi } = this.fluid;
    const { zeroShearViscosity } = this.model.properties;
    const viscousStress = (solventViscosity + polymerViscosity) * sizeOf('vorticity');
    const totalStress = Math.max(sizeOf('pressure'), viscousStress, modulus * sizeOf('stress'));
    if (group === 'pressure') return totalStress;
    if (group === 'traction') return Math.max(viscousStress, 1e-6 * totalStress);
    // A fluid at rest under a body force has only rounding for a velocity.
    const [left, right, bottom, top] = this.domain.view;
    const length = Math.min(right - left, top - bottom);
    const leastRate = (1e-6 * totalStress) / (solventViscosity + polymerViscosity);
    const perRate: Record<string, number> = {
      vorticity: 1,
      velocity: length,
      streamFunction: length ** 2,
      stress: Wi * zeroShearViscosity,
    };
    return Math.max(sizeOf(group), leastRate * (perRate[group] ?? 0));
  }

  #loadGauges(mesh: Mesh): Gauge[] {
    return this.domain.loads.map((gauge) => {
      const { key, boundary, load, factor } = gauge;
      const length = sum(Array.from(sidesOf(mesh, boundary), (side) => Math.hypot(...chordOf(mesh, side))));
      const leverage = load === 'torque' ? length ** 2 / (2 * Math.PI) : length;
      return {
        key,
        group:
          load === 'flowRate' ? 'streamFunction' : `${load === 'torque' ? 'torque' : 'force'}@${boundary}`,
        valuesOf: (reading) => Float64Array.of(reading.load(gauge)),
        scaleOf: (reading) =>
          load === 'flowRate' ? 0 : 0.1 * Math.abs(factor) * leverage * this.scaleOf('traction', reading),
      };
    });
  }

  #ownGauges(): Gauge[] {
    const ofDomain = this.domain.gauges.map((gauge, i): Gauge => ({
      key: gauge.key,
      group: typeof gauge.scale === 'string' ? gauge.scale : gauge.key,
      valuesOf: (reading) =>
        gauge.valuesFrom(this.stations.valuesOf(reading, gauge.quantity, at(this.stations.ofGauges, i))),
      scaleOf: () => (typeof gauge.scale === 'number' ? gauge.scale : 0),
    }));
    // Each has the error of both, since coarse meshes can agree on a corner eddy that neither resolves.
    const extremes = ['min', 'max'].map((name, i): Gauge => ({
      key: `streamFunction.${name}`,
      group: 'streamFunction',
      valuesOf: (reading) => Float64Array.of(at(reading.streamRange, i), at(reading.streamRange, 1 - i)),
      scaleOf: () => 0,
    }));
    return this.domain.hasSources ? ofDomain : [...ofDomain, ...extremes];
  }

  #overallGauges(): Gauge[] {
    return Object.entries(this.domain.overall ?? {}).map(([key, valueOf]) => ({
      key,
      group: key,
      valuesOf: (reading) => Float64Array.of(valueOf(reading, this.fluid)),
      scaleOf: () => 0,
    }));
  }

  /** The vorticity converges an order more slowly than the velocity, and would set the mesh if it were bound. */
  #fieldGauges(): Gauge[] {
    return this.quantities
      .filter((key) => key !== 'vorticity')
      .map((key) => ({
        key,
        group: groupOf(key),
        valuesOf: (reading) =>
          Float64Array.of(
            this.domain.isHalf && isOdd(key) ? 0 : reading.mean(key),
            ...this.stations.valuesOf(reading, key, this.stations.probes),
          ),
        scaleOf: (reading) => this.scaleOf(groupOf(key), reading),
      }));
  }
}
