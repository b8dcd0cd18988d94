// What is read off a channel. Each quantity is read as its mean over the gap, then at the probes, and at the
// end also along a profile.
import { COMPONENTS } from '../../gradient.js';
import { tensorOf } from '../../methods/measurement.js';
import { tensorNames, type Model } from '../../models/model.js';
import { at, linspace } from '../../numeric.js';
import type { Readout } from '../../result.js';
import { valueOfReading, type Reading } from '../../models/reading.js';
import { readingsOf } from '../readings.js';
import type { Survey } from '../resolved/resolved-flow.js';
import { trackOf } from '../resolved/survey.js';
import type { Channel } from './channel.js';

const PROFILE = linspace(0, 1, 65);
const VELOCITY = 'velocity.x';
/** The quantities whose history at each probe is a series of its own. */
const FOLLOWED = [VELOCITY, 'stress.xy', 'N1'];

export class Gauges {
  readonly stations: Float64Array;
  readonly #readings: Reading[];

  constructor(
    readonly model: Model,
    readonly probes: readonly number[],
  ) {
    this.stations = Float64Array.of(...probes, ...PROFILE);
    this.#readings = readingsOf(model, []);
  }

  /** The places of each quantity before the end. */
  get places(): number {
    return 1 + this.probes.length;
  }

  /** Quantities × places. */
  read(channel: Channel, places: number): Float64Array {
    const { modes, material, velocity, driving } = channel;
    const [lower, upper] = driving.walls;
    const values = new Float64Array((1 + this.#readings.length) * places);
    values[0] = (lower + upper) / 2 + modes.mean.rowTimes(0, velocity);
    for (let station = 0; station < places - 1; station++) {
      const line = lower + (upper - lower) * at(this.stations, station);
      values[1 + station] = line + modes.shapesAtStations.rowTimes(station, velocity);
    }
    const { mirrored } = channel;
    const rates = mirrored && channel.ratesOf(velocity);
    this.#readings.forEach((reading, index) => {
      for (let place = 0; place < places; place++) {
        const matrix = place === 0 ? modes.weights : modes.interpolation;
        const valueOf = (observable: number): number => {
          if (rates && place > 0)
            return mirrored.valueAt(
              matrix.rowTimes(place - 1, rates),
              tensorOf(observable),
              observable % COMPONENTS.length,
            );
          const tensor = at(material.tensors, tensorOf(observable));
          return matrix.rowTimes(
            Math.max(place - 1, 0),
            tensor,
            observable % COMPONENTS.length,
            COMPONENTS.length,
          );
        };
        values[(1 + index) * places + place] = valueOfReading(reading, valueOf);
      }
    });
    return values;
  }

  readAtEnd(channel: Channel): Float64Array {
    return this.read(channel, 1 + this.stations.length);
  }

  /** @param earlier What `read` gave at each output time. */
  survey(earlier: readonly Float64Array[], atEnd: Float64Array): Survey {
    const groups = tensorNames(this.model);
    const quantities = [
      { key: VELOCITY, group: 'velocity' },
      ...this.#readings.map(({ key, terms }) => ({ key, group: at(groups, tensorOf(at(terms, 0)[0])) })),
    ];
    const { places } = this;
    const placesAtEnd = atEnd.length / quantities.length;
    return Object.fromEntries(
      quantities.map(({ key, group }, index) => {
        const history = new Float64Array(earlier.length * places);
        earlier.forEach((values, row) => {
          history.set(values.subarray(index * places, (index + 1) * places), row * places);
        });
        return [
          key,
          { group, earlier: history, atEnd: atEnd.slice(index * placesAtEnd, (index + 1) * placesAtEnd) },
        ];
      }),
    );
  }

  present(survey: Survey, time: Float64Array): Omit<Readout, 'error'> {
    const { places } = this;
    const columns = [
      { key: 'flowRate', source: VELOCITY, place: 0 },
      ...Object.keys(survey).map((key) => ({ key, source: key, place: 0 })),
      ...FOLLOWED.filter((source) => source in survey).flatMap((source) =>
        this.probes.map((y, i) => ({ key: `${source}@${y}`, source, place: 1 + i })),
      ),
    ];
    const byColumn = <Value>(valueOf: (source: string, place: number) => Value): Record<string, Value> =>
      Object.fromEntries(columns.map(({ key, source, place }) => [key, valueOf(source, place)]));
    const stretch = (first: number, end?: number): Record<string, Float64Array> =>
      Object.fromEntries(Object.entries(survey).map(([key, { atEnd }]) => [key, atEnd.slice(first, end)]));
    return {
      time: time.slice(),
      series: byColumn((source, place) =>
        time.map((_, row) => at(trackOf(survey, source).earlier, row * places + place)),
      ),
      final: byColumn((source, place) => at(trackOf(survey, source).atEnd, place)),
      ...(this.probes.length > 0 && { probes: stretch(1, places) }),
      profile: { y: PROFILE.slice(), ...stretch(places) },
    };
  }

  sourceOf(key: string): string {
    return key === 'flowRate' ? VELOCITY : key.replace(/@.*/, '');
  }
}
