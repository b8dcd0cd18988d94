// The numbers of a material that a fit may change, and the coordinates in which it changes them.
import { z } from 'zod';

import { definitionFor } from '../../case/fields.js';
import { keysOfPath, withValueAt } from '../../case/paths.js';
import { unexpected, validate, valueAt } from '../../case/validate.js';
import { MODELS } from '../../models/registry.js';
import { at, clamp } from '../../numeric.js';
import { materialSchema, type Material, type Range } from './schema.js';

export interface Parameter {
  name: string;
  start: number;
  min: number;
  max: number;
  /** Its coordinate is its logarithm, or else the asinh of itself over this: linear near 0, logarithmic far from it. */
  unit: 'logarithm' | number;
}

const UNIT_NAME = /^units\.(solventViscosity|(modes\.\d+\.)?(time|modulus))$/;
/** With no bound given, a positive parameter stays within this factor of its start. */
const USUAL_REACH = 1e8;
const UNIT_LIMITS = { minimum: 1e-15, maximum: 1e15 };

function limitsOf(name: string, { model, units }: Material): { minimum: number; maximum: number } {
  if (units && UNIT_NAME.test(name))
    return name.endsWith('solventViscosity') ? { ...UNIT_LIMITS, minimum: 0 } : UNIT_LIMITS;
  const { properties = {} } = z.toJSONSchema(definitionFor(MODELS, model).schema, { io: 'input' });
  const limits = new Map<string, { minimum: number; maximum: number }>(
    Object.entries(properties).flatMap(([key, schema]) =>
      typeof schema === 'object' &&
      schema.type === 'number' &&
      schema.minimum !== undefined &&
      schema.maximum !== undefined
        ? [[`model.${key}`, { minimum: schema.minimum, maximum: schema.maximum }] as const]
        : [],
    ),
  );
  const known = [
    ...limits.keys(),
    ...(units ? ['units.time', 'units.modulus', 'units.modes.0.time', 'units.solventViscosity'] : []),
  ];
  const expectation =
    known.length > 0 ? `a name such as ${known.join(', ')}` : 'a model with a real parameter, or units';
  const found = limits.get(name);
  if (!found)
    throw unexpected(
      'parameters',
      expectation,
      name,
      name.startsWith('units.') && !units ? 'Give units with the values to start from' : '',
    );
  return found;
}

function parameterOf(name: string, range: Range, material: Material, viscosity: number): Parameter {
  const field = `parameters.${name}`;
  const { minimum, maximum } = limitsOf(name, material);
  if (name.startsWith('units.modes.') && valueAt(material, name.split('.')) === undefined)
    throw unexpected('parameters', 'one of units.modes, counted from 0', name);
  const start = range.start ?? valueAt(material, name.split('.'));
  if (typeof start !== 'number')
    throw unexpected(`${field}.start`, `a number, since ${name} is not given`, start);
  const isPositive = start > 0 && (range.min ?? minimum) >= 0;
  const min = Math.max(
    minimum,
    range.min ?? minimum,
    isPositive && !range.min ? start / USUAL_REACH : -Infinity,
  );
  const max = Math.min(maximum, range.max ?? (isPositive ? start * USUAL_REACH : maximum));
  if (!(min < max))
    throw unexpected(field, `a min below its max, and both from ${minimum} to ${maximum}`, range);
  if (start < min || start > max)
    throw range.start === undefined
      ? unexpected(name, `a start from ${min} to ${max}, which are its bounds in parameters`, start)
      : unexpected(`${field}.start`, `a number from ${min} to ${max}`, start);
  const usual = range.max === undefined ? 1 : Infinity;
  const size = name === 'units.solventViscosity' && Number.isFinite(viscosity) ? viscosity : usual;
  return { name, start, min, max, unit: isPositive ? 'logarithm' : Math.min(size, max - min) };
}

/** @param viscosity The size that a solvent's may have. */
export function parametersOf(
  ranges: Record<string, Range>,
  material: Material,
  viscosity: number,
): Parameter[] {
  const parameters = Object.entries(ranges).map(([name, range]) =>
    parameterOf(keysOfPath(name)?.join('.') ?? name, range, material, viscosity),
  );
  const twice = parameters.find(({ name }, i) => parameters.findIndex((other) => other.name === name) < i);
  if (twice) throw unexpected('parameters', 'each name once', twice.name);
  return parameters;
}

export function coordinateOf({ unit }: Parameter, value: number): number {
  return unit === 'logarithm' ? Math.log(value) : Math.asinh(value / unit);
}

export function valueOf({ unit, min, max }: Parameter, coordinate: number): number {
  return clamp(unit === 'logarithm' ? Math.exp(coordinate) : Math.sinh(coordinate) * unit, min, max);
}

export function materialAt(
  material: Material,
  parameters: readonly Parameter[],
  coordinates: readonly number[],
): Material {
  const changed = parameters.reduce<unknown>(
    (whole, parameter, i) =>
      withValueAt(whole, parameter.name.split('.'), valueOf(parameter, at(coordinates, i)), parameter.name),
    material,
  );
  return validate(materialSchema, changed, 'fit');
}
