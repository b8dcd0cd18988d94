// --field and --view
import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import type { View } from '../report/frame.js';
import type { PictureRequest } from '../report/picture-choice.js';
import { isPlaneCase, typeOf } from './plane-case.js';

export interface PictureFlags {
  field?: string[];
  view?: string;
}

const FLOW_FIELDS = ['speed', 'velocity.x', 'velocity.y', 'pressure', 'vorticity', 'streamFunction'];
const POLYMER_FIELDS = 'for a polymer N1 or a component such as stress.xx or conformation.xy';

/** Only the run can tell which fields a model has, but each is a scalar or a tensor's component. */
function couldBePolymerField(name: string): boolean {
  const [, quantity, component] = /^([a-z]\w*)(?:\.(xx|yy|zz|xy))?$/i.exec(name) ?? [];
  if (quantity === undefined || quantity === 'velocity' || FLOW_FIELDS.includes(quantity)) return false;
  return component !== undefined || !['stress', 'conformation', 'endToEnd', 'orientation'].includes(quantity);
}

function checkFields(names: readonly string[], isNewtonian: boolean): void {
  const known = `one of ${FLOW_FIELDS.join(', ')}`;
  for (const [index, name] of names.entries()) {
    if (names.indexOf(name) < index) throw unexpected('--field', 'each field once', name);
    if (FLOW_FIELDS.includes(name)) continue;
    if (isNewtonian) throw unexpected('--field', `${known} for a newtonian model`, name);
    if (!couldBePolymerField(name)) throw unexpected('--field', `${known}, or ${POLYMER_FIELDS}`, name);
  }
}

function parseView(text: string): View {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  const [xMin = NaN, xMax = NaN, yMin = NaN, yMax = NaN] = numbers;
  const hasArea = [xMax - xMin, yMax - yMin].every((side) => side > 0 && side < Infinity);
  if (numbers.length !== 4 || !hasArea)
    throw unexpected('--view', 'xMin,xMax,yMin,yMax with each minimum below its maximum', text);
  return [xMin, xMax, yMin, yMax];
}

/** Refuses all that can be refused before the run. */
export function readPictureFlags(
  { field, view }: PictureFlags,
  input: unknown,
  extensions: readonly string[],
): PictureRequest {
  if (field === undefined && view === undefined) return {};
  const flag = field === undefined ? '--view' : '--field';
  if (!isPlaneCase(input)) throw new InputError(flag, 'it has no effect unless the flow is a plane flow');
  if (!extensions.includes('.svg') && !extensions.includes('.html'))
    throw new InputError(flag, 'it has no effect without --out FILE.svg or FILE.html');
  checkFields(field ?? [], typeOf(input, 'model') === 'newtonian');
  return { fields: field, view: view === undefined ? undefined : parseView(view) };
}
