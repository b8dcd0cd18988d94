// Which fields of a plane flow to map, and over what part of the plane.
import { unexpected } from '../case/validate.js';
import type { InputError } from '../errors.js';
import { at } from '../numeric.js';
import type { Result, ResultMesh, Snapshot } from '../result.js';
import { frameOf, type Frame, type View } from './frame.js';
import { Raster } from './raster.js';

const DEFAULT_FIELDS = ['speed', 'stress.xx', 'order', 'stretch'];

export interface PictureRequest {
  fields?: readonly string[];
  view?: View;
}

export interface Picture {
  frame: Frame;
  raster: Raster;
  snapshot: Snapshot;
  fields: readonly string[];
}

function canvasOf(mesh: ResultMesh, view: View): Pick<Picture, 'frame' | 'raster'> {
  const frame = frameOf(mesh, view);
  return { frame, raster: new Raster(frame) };
}

/**
 * A picture of the last snapshot, if there is one. A mistake in the request gives way to the default, and is
 * reported rather than thrown, so that a long run still leaves a picture.
 */
export function choosePicture(
  { mesh, snapshots }: Result,
  request: PictureRequest,
  onMistake: (mistake: InputError) => void,
): Picture | undefined {
  const snapshot = snapshots?.at(-1);
  if (!mesh || !snapshot) return undefined;

  const known = ['speed', ...Object.keys(snapshot.fields)];
  const asked = request.fields ?? [];
  for (const name of asked.filter((field) => !known.includes(field))) {
    onMistake(unexpected('--field', `one of ${known.join(', ')}`, name, 'The picture leaves it out'));
  }
  const usable = asked.some((name) => known.includes(name)) ? asked : DEFAULT_FIELDS;
  const fields = usable.filter((name) => known.includes(name));

  let canvas = canvasOf(mesh, request.view ?? mesh.view);
  if (request.view && canvas.raster.isEmpty) {
    const expectation = `a view that shows the flow, such as ${mesh.view.join()}`;
    onMistake(unexpected('--view', expectation, request.view.join(), 'The picture shows the default view'));
    canvas = canvasOf(mesh, mesh.view);
  }
  return { ...canvas, snapshot, fields };
}

/** A field at each pixel of the picture, and at each node. */
export function valuesOf(
  { raster, snapshot }: Picture,
  name: string,
): Record<'pixels' | 'nodes', Float64Array> {
  const stored = (key: string): Float64Array => {
    const values = snapshot.fields[key];
    if (!values) throw new RangeError(`The snapshot has no ${key}`);
    return values;
  };
  if (name !== 'speed') return { pixels: raster.sample(stored(name)), nodes: stored(name) };
  // The components are interpolated first: the speed has kinks, where a quadratic would dip below zero.
  const [u, v] = [stored('velocity.x'), stored('velocity.y')];
  const length = (x: Float64Array, y: Float64Array): Float64Array =>
    x.map((value, i) => Math.hypot(value, at(y, i)));
  return { pixels: length(raster.sample(u), raster.sample(v)), nodes: length(u, v) };
}
