// What is read off a channel.
import { COMPONENTS } from '../../gradient.js';
import { tensorOf } from '../../methods/measurement.js';
import { tensorNames, type Model } from '../../models/model.js';
import { at } from '../../numeric.js';
import { valueOfReading, type Reading } from '../../models/reading.js';
import { readingsOf } from '../readings.js';
import type { Timing } from '../timing.js';
import type { Channel } from './channel.js';
import { Profiles, UNIT_GAP, VELOCITY } from './profiles.js';

export class Gauges extends Profiles {
  readonly readings: Reading[];

  /** @param hasRate Whether the shear rate is read too, after all the rest. */
  constructor(
    readonly model: Model,
    timing: Timing,
    gap = UNIT_GAP,
    readonly hasRate = false,
  ) {
    const readings = readingsOf(model, []);
    const groups = tensorNames(model);
    const ofMaterial = readings.map(({ key, terms }) => ({
      key,
      group: at(groups, tensorOf(at(terms, 0)[0])),
    }));
    const ofRate = hasRate ? [{ key: 'shearRate', group: 'shearRate' }] : [];
    super(timing, [{ key: VELOCITY, group: 'velocity' }, ...ofMaterial, ...ofRate], gap);
    this.readings = readings;
  }

  /** Quantities × places. */
  read(channel: Channel, places: number): Float64Array {
    const { modes, material, velocity, driving } = channel;
    const [lower, upper] = driving.walls;
    const values = new Float64Array(this.quantities.length * places);
    values[0] = (lower + upper) / 2 + modes.mean.rowTimes(0, velocity);
    for (let station = 0; station < places - 1; station++) {
      const line = lower + (upper - lower) * at(this.stations, station);
      values[1 + station] = line + modes.shapesAtStations.rowTimes(station, velocity);
    }
    const { mirrored } = channel;
    const rates = mirrored && channel.ratesOf(velocity);
    this.readings.forEach((reading, index) => {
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
    if (this.hasRate) {
      const atPoints = channel.ratesOf(velocity);
      const atStations = Array.from({ length: places - 1 }, (_, i) =>
        modes.interpolation.rowTimes(i, atPoints),
      );
      values.set([modes.weights.rowTimes(0, atPoints), ...atStations], values.length - places);
    }
    return values;
  }

  readAtEnd(channel: Channel): Float64Array {
    return this.read(channel, 1 + this.stations.length);
  }
}
