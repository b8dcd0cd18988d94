// The places at which a flow between parallel walls is read, and what a result makes of them. Each quantity has its
// mean over the gap, then its values at the probes, and at the end also those along a profile.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Settings } from '../../native/addon.js';
import type { Formula } from '../../native/formula.js';
import { at, linspace } from '../../numeric.js';
import type { Readout } from '../../result.js';
import type { Survey, Track } from '../resolved/resolved-flow.js';
import { mapTracks, trackOf } from '../resolved/survey.js';
import {
  DEFAULT_SAMPLES,
  outputTimes,
  refuseFieldOutputs,
  refuseSteadySamples,
  type Timing,
} from '../timing.js';

export const VELOCITY = 'velocity.x';
const PROFILE_POINTS = 65;
/** The quantities whose history at each probe is a series of its own. */
const FOLLOWED = [VELOCITY, 'stress.xy', 'N1', 'density', 'angle', 'twist', 'order', 'shearRate'];

export interface Quantity {
  key: string;
  group: string;
}

/** The heights that are read, and the width of the whole channel, of which they may cover half. */
export interface Gap {
  from: number;
  to: number;
  width: number;
}

export const UNIT_GAP: Gap = { from: 0, to: 1, width: 1 };
export const CENTRED_GAP: Gap = { from: -1, to: 1, width: 2 };

export class Profiles {
  readonly end: number | 'steady';
  readonly times: Float64Array;
  /** With its defaults filled in. */
  readonly timing: Timing;
  readonly probes: readonly number[];
  readonly stations: Float64Array;

  /**
   * @param quantities The velocity comes first.
   */
  constructor(
    given: Timing,
    readonly quantities: readonly Quantity[],
    readonly gap = UNIT_GAP,
  ) {
    const { time, samples = DEFAULT_SAMPLES, probes = [] } = given;
    refuseFieldOutputs(given);
    this.probes = probes.map((probe, i) => {
      if (typeof probe === 'number' && probe >= gap.from && probe <= gap.to) return probe;
      throw unexpected(`probes[${i}]`, `a number from ${gap.from} to ${gap.to}`, probe);
    });
    if (time === undefined || time === 'periodic')
      throw unexpected('time', 'an end time or "steady" for this flow', time);
    if (time === 'steady') refuseSteadySamples(given);
    this.end = time;
    this.times = time === 'steady' ? new Float64Array(0) : outputTimes(samples, time);
    const product = this.times.length * probes.length;
    if (product > LIMITS.probeSamples)
      throw unexpected('probes and samples', `a product of at most ${LIMITS.probeSamples}`, product);
    this.timing = { time, ...(time !== 'steady' && { samples }), ...(given.probes && { probes }) };
    this.stations = Float64Array.of(...this.probes, ...linspace(gap.from, gap.to, PROFILE_POINTS));
  }

  /** The places of each quantity before the end. */
  get places(): number {
    return 1 + this.probes.length;
  }

  /** Runs a native solver that returns a reading at each time, and one at the end with the profile. */
  async readingsOf(
    formula: Formula,
    settings: Settings,
    quantities: number,
  ): Promise<{ earlier: Float64Array[]; atEnd: Float64Array }> {
    const { times, stations, probes } = this;
    const length = quantities * this.places;
    const history = new Float64Array(times.length * length);
    const atEnd = new Float64Array(quantities * (1 + stations.length));
    await formula.evaluate({ ...settings, times, stations, probes: probes.length }, [history, atEnd]);
    return {
      earlier: Array.from(times, (_, row) => history.subarray(row * length, (row + 1) * length)),
      atEnd,
    };
  }

  /** Each reading is quantities × places. */
  survey(earlier: readonly Float64Array[], atEnd: Float64Array): Survey {
    const { places, quantities } = this;
    const placesAtEnd = atEnd.length / quantities.length;
    const survey: Survey = Object.fromEntries(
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
    const velocity = trackOf(survey, VELOCITY);
    const timesWidth = (values: Float64Array): Float64Array => values.map((value) => value * this.gap.width);
    return {
      flowRate: {
        group: 'flowRate',
        earlier: timesWidth(velocity.earlier),
        atEnd: timesWidth(velocity.atEnd),
      },
      ...survey,
    };
  }

  present(survey: Survey): Omit<Readout, 'error'> {
    const { places, times } = this;
    const columns = [
      ...Object.keys(survey).map((key) => ({ key, source: key, place: 0 })),
      ...FOLLOWED.filter((source) => source in survey).flatMap((source) =>
        this.probes.map((y, i) => ({ key: `${source}@${y}`, source, place: 1 + i })),
      ),
    ];
    const byColumn = <Value>(valueOf: (source: string, place: number) => Value): Record<string, Value> =>
      Object.fromEntries(columns.map(({ key, source, place }) => [key, valueOf(source, place)]));
    const stretch = (first: number, end?: number): Record<string, Float64Array> =>
      Object.fromEntries(
        this.quantities
          .filter(({ key }) => key in survey)
          .map(({ key }) => [key, trackOf(survey, key).atEnd.slice(first, end)]),
      );
    return {
      time: times.slice(),
      series: byColumn((source, place) =>
        times.map((_, row) => at(trackOf(survey, source).earlier, row * places + place)),
      ),
      final: byColumn((source, place) => at(trackOf(survey, source).atEnd, place)),
      ...(this.probes.length > 0 && { probes: stretch(1, places) }),
      profile: { y: this.stations.slice(this.probes.length), ...stretch(places) },
    };
  }

  sourceOf(key: string): string {
    return key.replace(/@.*/, '');
  }
}

const APART = 'profile ';

/** The same survey, with its profiles in tracks that are checked but that the tolerance does not bind. */
export function withProfilesApart(survey: Survey, places: number, keys = Object.keys(survey)): Survey {
  return Object.fromEntries(
    Object.entries(survey).flatMap(([key, track]): [string, Track][] => {
      if (!keys.includes(key)) return [[key, track]];
      const ofProfile: Track = {
        group: track.group,
        earlier: new Float64Array(0),
        atEnd: track.atEnd.slice(places),
        role: 'checked',
      };
      return [
        [key, { ...track, atEnd: track.atEnd.slice(0, places) }],
        [APART + key, ofProfile],
      ];
    }),
  );
}

export function withProfilesJoined(survey: Survey): Survey {
  const own = Object.fromEntries(Object.entries(survey).filter(([key]) => !key.startsWith(APART)));
  return mapTracks(own, (track, key) => ({
    ...track,
    atEnd: Float64Array.of(...track.atEnd, ...(survey[APART + key]?.atEnd ?? [])),
  }));
}
