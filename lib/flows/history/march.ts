// Takes a field through a history, with a point for each path, and reads it.
import { COMPONENTS, GRADIENT_SIZE } from '../../gradient.js';
import { tensorOf } from '../../methods/measurement.js';
import { startingTensors, tensorNames, type Model } from '../../models/model.js';
import { valueOfReading } from '../../models/reading.js';
import { at, largestMagnitude } from '../../numeric.js';
import { readingsOf } from '../readings.js';
import type { Material, Survey } from '../resolved/resolved-flow.js';
import type { Paths } from './paths.js';

/** Of the end time: a step so short is rounding, and moves nothing. */
const NEGLIGIBLE_STEP = 1e-14;

export interface March {
  model: Model;
  paths: Paths;
  outputs: Float64Array;
  end: number;
  /** The least scale of a tensor, as a share of its peak; and that of the stress. */
  floor: number;
  leastStress: number;
}

/** In each track, `earlier` is outputs × paths, and `atEnd` has each path at its own end. */
export async function march(
  { model, paths, outputs, end, floor, leastStress }: March,
  steps: Iterable<[number, number]>,
  material: Material,
  onStep: (share: number) => void,
): Promise<Survey> {
  const { count } = paths;
  const readings = readingsOf(model, []);
  const latest = readings.map(() => new Float64Array(count));
  const earlier = readings.map(() => new Float64Array(outputs.length * count));
  const read = (path: number): void => {
    const valueOf = (observable: number): number =>
      at(
        at(material.tensors, tensorOf(observable)),
        path * COMPONENTS.length + (observable % COMPONENTS.length),
      );
    readings.forEach((reading, i) => (at(latest, i)[path] = valueOfReading(reading, valueOf)));
  };
  // The paths that are still under way, the first to end last.
  const ends = paths.ends.map((time) => Math.min(time, end));
  const underWay = [...ends.keys()].sort((a, b) => at(ends, b) - at(ends, a));
  let nextOutput = 0;
  const readAt = (time: number): void => {
    if (outputs[nextOutput] === time) {
      underWay.forEach(read);
      latest.forEach((values, i) => {
        at(earlier, i).set(values, nextOutput * count);
      });
      nextOutput++;
    }
    while (underWay.length > 0 && at(ends, underWay.at(-1) ?? 0) <= time) read(underWay.pop() ?? 0);
  };

  const [first, second, present] = [0, 1, 2].map(() => new Float64Array(count * GRADIENT_SIZE)) as [
    Float64Array<ArrayBuffer>,
    Float64Array<ArrayBuffer>,
    Float64Array<ArrayBuffer>,
  ];
  const isViscous = (model.pace.alignedShare ?? 0) > 0 || model.pace.viscousShare > 0;
  if (isViscous) await material.advance(paths.gradientsAt(0, present), NEGLIGIBLE_STEP * end);
  else
    startingTensors(model).forEach((tensor, i) => {
      for (let path = 0; path < count; path++)
        at(material.tensors, 1 + i).set(tensor, path * COMPONENTS.length);
    });
  readAt(0);

  const peaks = material.tensors.map(() => 0);
  for (const [from, to] of steps) {
    if (to - from > NEGLIGIBLE_STEP * end) {
      paths.halvesOf(from, to, first, second);
      await material.advance(first, (to - from) / 2);
      await material.advance(second, (to - from) / 2, isViscous ? paths.gradientsAt(to, present) : undefined);
    }
    material.tensors.forEach((tensor, i) => (peaks[i] = Math.max(at(peaks, i), largestMagnitude(tensor))));
    readAt(to);
    onStep(to / end);
  }

  const groups = tensorNames(model);
  return Object.fromEntries(
    readings.map(({ key, terms }, i) => {
      const tensor = tensorOf(at(terms, 0)[0]);
      const scale = Math.max(floor * at(peaks, tensor), tensor === 0 ? leastStress : 0);
      return [key, { group: at(groups, tensor), earlier: at(earlier, i), atEnd: at(latest, i), scale }];
    }),
  );
}
