// The conventions of RepTate's files: a line of parameters, then columns in a fixed order.
import { extname } from 'node:path';

import type { Name } from './names.js';
import type { Settings } from './options.js';
import type { DataTable, Flow, Format } from './types.js';
import { factorOf } from './units.js';

const FLOWS = new Map<string, Flow>([
  ['.shear', 'shear'],
  ['.uext', 'uniaxial'],
  ['.tts', 'oscillatory'],
]);
const ORDER = {
  shear: ['time', 'stress.xy'],
  uniaxial: ['time', 'N1'],
  oscillatory: ['omega', 'storageModulus', 'lossModulus'],
} as const;

/** The flow of a RepTate file, or nothing for any other file. */
export const reptateFlow = (path: string): Flow | undefined => FLOWS.get(extname(path).toLowerCase());

/** The quantity of a column that its label does not name. */
export function positionalName(
  { index, stem, unit }: { index: number; stem: string; unit?: string },
  { flow }: Format,
  taken: (Name | undefined)[],
  { columnUnits }: Settings,
): Name | undefined {
  const name = flow && ORDER[flow][index];
  if (!name || taken.includes(name)) return undefined;
  if (flow === 'oscillatory' || index === 0) return name;
  if (taken.includes('viscosity')) return undefined;
  if (columnUnits?.[name] !== undefined) return name;
  // An h is what remains of an η in the Symbol font.
  const isViscosity =
    unit === undefined ? /^h\+?$|visc|^eta/i.test(stem) : factorOf(unit, 'Pa·s') !== undefined;
  return isViscosity ? 'viscosity' : name;
}

/** Gives a table of viscosities at a known rate its stress. */
export function addStress({ columns, units, metadata: { rate } }: DataTable, flow: Flow): void {
  const { viscosity } = columns;
  if (flow === 'oscillatory' || !viscosity || typeof rate !== 'number') return;
  const [, name] = ORDER[flow];
  columns[name] ??= viscosity.map((value) => value * rate);
  units[name] = 'Pa';
}
