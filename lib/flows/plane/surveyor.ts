// From the readings of a plane flow to a survey, and from that to the keys of a result.
import { at, difference, joined } from '../../numeric.js';
import type { Readout } from '../../result.js';
import type { Survey, Track } from '../resolved/resolved-flow.js';
import { trackOf } from '../resolved/survey.js';
import { directorFields } from './director.js';
import { groupOf, type GaugeSet } from './gauge-set.js';
import type { Log } from './marches.js';
import type { Reading } from './reading.js';

/** The quantities whose history at each probe is a series of its own. */
const FOLLOWED = [
  'velocity.x',
  'velocity.y',
  'pressure',
  'stress.xy',
  'N1',
  'order',
  'orientation.xx',
  'orientation.yy',
  'orientation.xy',
];
const NONE = new Float64Array(0);

export class Surveyor {
  constructor(readonly set: GaugeSet) {}

  survey({ outputs, snapshots, last, drifted }: Log): Survey {
    const tracks = new Map<string, Track>();
    for (const gauge of this.set.gauges) {
      const { key, group } = gauge;
      const drift = drifted && difference(gauge.valuesOf(drifted), gauge.valuesOf(last));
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
    for (const quantity of this.set.quantities) {
      const group = groupOf(quantity);
      const lines = [...this.set.stations.lines.values()].map((line) =>
        this.set.stations.valuesOf(last, quantity, line),
      );
      const scale = this.set.scaleOf(group, last);
      tracks.set(`lines ${quantity}`, { group, earlier: NONE, atEnd: joined(lines), scale, role: 'checked' });
      const atEnd = joined(snapshots.map((reading) => reading.atNodes(quantity)));
      tracks.set(`snapshots ${quantity}`, { group, earlier: NONE, atEnd, role: 'carried' });
    }
    this.set.domain.gauges.forEach(({ key, quantity }, i) => {
      const { stations } = this.set;
      const valuesOf = (reading: Reading): Float64Array =>
        stations.valuesOf(reading, quantity, at(stations.ofGauges, i));
      const drift = difference(valuesOf(drifted ?? last), valuesOf(last));
      const earlier = joined(outputs.map(valuesOf));
      tracks.set(`stations ${key}`, {
        group: quantity,
        earlier,
        atEnd: valuesOf(last),
        drift,
        role: 'carried',
      });
    });
    return Object.fromEntries(tracks);
  }

  /** The domain's own gauges, from the values at their stations. */
  derive(survey: Survey): Survey {
    const tracks = this.set.domain.gauges.flatMap((gauge): [string, Track][] => {
      const { key, stations } = gauge;
      const { earlier, atEnd: atStations, drift = NONE } = trackOf(survey, `stations ${key}`);
      const atEnd = gauge.valuesFrom(atStations);
      const drifted = gauge.valuesFrom(atStations.map((value, i) => value + at(drift, i)));
      const history = Array.from({ length: earlier.length / stations.length }, (_, row) =>
        gauge.valuesFrom(earlier.subarray(row * stations.length, (row + 1) * stations.length)),
      );
      return [
        [key, { ...trackOf(survey, key), atEnd, drift: difference(drifted, atEnd) }],
        [`series ${key}`, { ...trackOf(survey, `series ${key}`), earlier: joined(history) }],
      ];
    });
    return Object.fromEntries(tracks);
  }

  present(survey: Survey, time: Float64Array): Omit<Readout, 'error'> {
    const probes = this.set.stations.probes.points;
    const columns = [
      ...this.set.gauges.map(({ key }) => ({ key, source: key, place: 0 })),
      ...FOLLOWED.filter((source) => source in survey).flatMap((source) =>
        probes.map(([x, y], i) => ({ key: `${source}@${x}:${y}`, source, place: 1 + i })),
      ),
    ];
    const seriesOf = (source: string, place: number): Float64Array => {
      const { earlier } = trackOf(survey, `series ${source}`);
      return time.map((_, row) => at(earlier, (row * earlier.length) / time.length + place));
    };
    const probed = this.set.quantities.filter((key) => key in survey);
    return {
      time: time.slice(),
      series: Object.fromEntries(columns.map(({ key, source, place }) => [key, seriesOf(source, place)])),
      final: Object.fromEntries(
        columns.map(({ key, source, place }) => [key, at(trackOf(survey, source).atEnd, place)]),
      ),
      ...(probes.length > 0 && {
        probes: Object.fromEntries(probed.map((key) => [key, trackOf(survey, key).atEnd.slice(1)])),
      }),
      ...(this.set.stations.lines.size > 0 && { lines: this.#linesOf(survey) }),
    };
  }

  sourceOf(key: string): string {
    return this.set.gauges.some((gauge) => gauge.key === key) ? key : key.replace(/@.*/, '');
  }

  /** The values of a survey's carried or checked tracks from `first` on, by quantity. */
  stretchOf(
    survey: Survey,
    kind: 'lines' | 'snapshots',
    first: number,
    length: number,
  ): Record<string, Float64Array> {
    const fields = Object.fromEntries(
      this.set.quantities.map((key) => [
        key,
        trackOf(survey, `${kind} ${key}`).atEnd.slice(first, first + length),
      ]),
    );
    return { ...fields, ...(this.set.model.rods && directorFields(fields, this.set.model.dim)) };
  }

  #linesOf(survey: Survey): NonNullable<Readout['lines']> {
    const skipped = this.set.stations.probes.points.length;
    return Object.fromEntries(
      [...this.set.stations.lines].map(([name, { first, points }]) => [
        name,
        {
          x: Float64Array.from(points, ([x]) => x),
          y: Float64Array.from(points, ([, y]) => y),
          ...this.stretchOf(survey, 'lines', first - skipped, points.length),
        },
      ]),
    );
  }
}
