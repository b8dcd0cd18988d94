// From the readings of a plane flow to a survey, and from that to the keys of a result.
import { ratio } from '../../methods/measurement.js';
import type { Mesh } from '../../mesh/mesh.js';
import { chordOf } from '../../mesh/sides.js';
import type { Model } from '../../models/model.js';
import { at, largestMagnitude, sum } from '../../numeric.js';
import type { Readout } from '../../result.js';
import type { Fluid } from '../resolved/parameters.js';
import type { Survey, Track } from '../resolved/resolved-flow.js';
import { trackOf } from '../resolved/survey.js';
import type { Domain } from './domain.js';
import type { Log } from './marches.js';
import { Layout, type Reading } from './reading.js';
import { sidesOf } from './settings.js';
import { isOdd, type Stations } from './stations.js';

/** One quantity that the tolerance binds: its own value, followed by any at the probes. */
interface Gauge {
  key: string;
  group: string;
  valuesOf(reading: Reading): Float64Array;
  /** The least scale of its group. */
  scaleOf(reading: Reading): number;
}

/** The quantities whose history at each probe is a series of its own. */
const FOLLOWED = ['velocity.x', 'velocity.y', 'pressure', 'stress.xy', 'N1'];
const NONE = new Float64Array(0);

function groupOf(quantity: string): string {
  return /^N[12]$/.test(quantity) ? 'stress' : quantity.replace(/\..*/, '');
}

function joined(arrays: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(sum(arrays.map(({ length }) => length)));
  arrays.reduce((first, array) => (whole.set(array, first), first + array.length), 0);
  return whole;
}

export class Gauges {
  readonly layout: Layout;
  /** Those of a snapshot or a line. */
  readonly quantities: string[];
  readonly #gauges: Gauge[];

  constructor(
    readonly domain: Domain,
    readonly stations: Stations,
    readonly fluid: Fluid,
    model: Model,
    mesh: Mesh,
  ) {
    const tensors = model.microstructure ? ['stress', model.microstructure.name] : [];
    this.layout = new Layout([...domain.conditions.keys()], tensors, stations.count);
    const differences = tensors.length > 0 ? ['N1', 'N2'].slice(0, model.dim - 1) : [];
    this.quantities = [
      ...this.layout.quantities.filter((name) => model.dim > 2 || !name.endsWith('.zz')),
      ...differences,
    ];
    this.#gauges = [...this.#loadGauges(mesh), ...this.#ownGauges(), ...this.#fieldGauges()];
  }

  /** The largest change of a quantity, on the scale of the tolerance. */
  changeBetween(earlier: Reading, later: Reading): number {
    const scales = new Map<string, number>();
    for (const gauge of this.#gauges) {
      const own = Math.max(gauge.scaleOf(later), largestMagnitude(gauge.valuesOf(later)));
      scales.set(gauge.group, Math.max(scales.get(gauge.group) ?? 0, own));
    }
    const changeOf = (gauge: Gauge): number =>
      ratio(largestMagnitude(this.#change(gauge, earlier, later)), scales.get(gauge.group) ?? 0);
    return Math.max(...this.#gauges.map(changeOf));
  }

  survey({ outputs, snapshots, last, drifted }: Log): Survey {
    const tracks = new Map<string, Track>();
    for (const gauge of this.#gauges) {
      const { key, group } = gauge;
      const drift = drifted && this.#change(gauge, last, drifted);
      tracks.set(key, {
        group,
        earlier: NONE,
        atEnd: gauge.valuesOf(last),
        scale: gauge.scaleOf(last),
        ...(drift && { drift }),
      });
      const earlier = joined(outputs.map((reading) => gauge.valuesOf(reading)));
      tracks.set(`series ${key}`, { group, earlier, atEnd: NONE, role: 'checked' });
    }
    for (const quantity of this.quantities) {
      const group = groupOf(quantity);
      const lines = [...this.stations.lines.values()].map((line) =>
        this.stations.valuesOf(last, quantity, line),
      );
      const scale = this.#scaleOf(group, last);
      tracks.set(`lines ${quantity}`, { group, earlier: NONE, atEnd: joined(lines), scale, role: 'checked' });
      const atEnd = joined(snapshots.map((reading) => reading.atNodes(quantity)));
      tracks.set(`snapshots ${quantity}`, { group, earlier: NONE, atEnd, role: 'carried' });
    }
    return Object.fromEntries(tracks);
  }

  present(survey: Survey, time: Float64Array): Omit<Readout, 'error'> {
    const probes = this.stations.probes.points;
    const columns = [
      ...this.#gauges.map(({ key }) => ({ key, source: key, place: 0 })),
      ...FOLLOWED.filter((source) => source in survey).flatMap((source) =>
        probes.map(([x, y], i) => ({ key: `${source}@${x}:${y}`, source, place: 1 + i })),
      ),
    ];
    const seriesOf = (source: string, place: number): Float64Array => {
      const { earlier } = trackOf(survey, `series ${source}`);
      return time.map((_, row) => at(earlier, (row * earlier.length) / time.length + place));
    };
    const probed = this.quantities.filter((key) => key in survey);
    return {
      time: time.slice(),
      series: Object.fromEntries(columns.map(({ key, source, place }) => [key, seriesOf(source, place)])),
      final: Object.fromEntries(
        columns.map(({ key, source, place }) => [key, at(trackOf(survey, source).atEnd, place)]),
      ),
      ...(probes.length > 0 && {
        probes: Object.fromEntries(probed.map((key) => [key, trackOf(survey, key).atEnd.slice(1)])),
      }),
      ...(this.stations.lines.size > 0 && { lines: this.#linesOf(survey) }),
    };
  }

  sourceOf(key: string): string {
    return this.#gauges.some((gauge) => gauge.key === key) ? key : key.replace(/@.*/, '');
  }

  /** The values of a survey's carried or checked tracks from `first` on, by quantity. */
  stretchOf(
    survey: Survey,
    kind: 'lines' | 'snapshots',
    first: number,
    length: number,
  ): Record<string, Float64Array> {
    return Object.fromEntries(
      this.quantities.map((key) => [
        key,
        trackOf(survey, `${kind} ${key}`).atEnd.slice(first, first + length),
      ]),
    );
  }

  #linesOf(survey: Survey): NonNullable<Readout['lines']> {
    const skipped = this.stations.probes.points.length;
    return Object.fromEntries(
      [...this.stations.lines].map(([name, { first, points }]) => [
        name,
        {
          x: Float64Array.from(points, ([x]) => x),
          y: Float64Array.from(points, ([, y]) => y),
          ...this.stretchOf(survey, 'lines', first - skipped, points.length),
        },
      ]),
    );
  }

  #change(gauge: Gauge, from: Reading, to: Reading): Float64Array {
    const before = gauge.valuesOf(from);
    return gauge.valuesOf(to).map((value, i) => value - at(before, i));
  }

  /** A quantity that vanishes by symmetry, as the pressure may, is judged on the scale of what would cause it. */
  #scaleOf(group: string, reading: Reading): number {
    const sizeOf = (name: string): number =>
      Math.max(
        0,
        ...this.layout.quantities.filter((key) => groupOf(key) === name).map((key) => reading.size(key)),
      );
    const { solventViscosity, polymerViscosity, modulus } = this.fluid;
    const viscousStress = (solventViscosity + polymerViscosity) * sizeOf('vorticity');
    const totalStress = Math.max(sizeOf('pressure'), viscousStress, modulus * sizeOf('stress'));
    if (group === 'pressure') return totalStress;
    if (group === 'traction') return Math.max(viscousStress, 1e-6 * totalStress);
    // A fluid at rest under a body force has only rounding for a velocity.
    return Math.max(sizeOf(group), 1e-6 * Math.min(1, totalStress));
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
          load === 'flowRate' ? 0 : 0.1 * Math.abs(factor) * leverage * this.#scaleOf('traction', reading),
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
    const extremes = ['min', 'max'].map((name, i): Gauge => ({
      key: `streamFunction.${name}`,
      group: 'streamFunction',
      valuesOf: (reading) => Float64Array.of(at(reading.streamRange, i)),
      scaleOf: () => 0,
    }));
    return [...ofDomain, ...extremes];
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
        scaleOf: (reading) => this.#scaleOf(groupOf(key), reading),
      }));
  }
}
