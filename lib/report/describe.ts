// One-line descriptions of a case, for tables and plots.
import type { Result } from '../result.js';
import { printable } from './printable.js';

/** What is measured on the boundaries of a plane flow, or on one of them as in `drag@name`. */
export const PLANE_GAUGES = ['drag', 'lift', 'torque', 'vortexLength', 'flowRate', 'velocityNorm', 'wave'];

export function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** So that a ninth does not fill a title. */
function shortened(_key: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(7)) : value;
}

/** Nested groups are left out, since they would not fit on a line. */
export function describeSpec({ type, ...parameters }: { type: string }): string {
  const show = ([key, value]: [string, unknown]): string =>
    (key === 'steps' || key === 'values' || key === 'waves') && Array.isArray(value)
      ? `${value.flat().length}${key === 'steps' ? '' : ` ${key}`}`
      : `${key} ${JSON.stringify(value, shortened)}`;
  const shown = Object.entries(parameters)
    .filter(([, value]) => value !== undefined && !isGroup(value))
    .map(show);
  return shown.length > 0 ? printable(`${type} (${shown.join(', ')})`) : type;
}

function describeUnits({
  time,
  modulus,
  modes,
  solventViscosity,
}: NonNullable<Result['case']['units']>): string {
  const show = (value: number | undefined): string => JSON.stringify(value, shortened);
  const ofPolymer = modes ? `${modes.length} modes` : `${show(time)} s and ${show(modulus)} Pa`;
  return ` with ${ofPolymer}${solventViscosity ? `, and a solvent of ${show(solventViscosity)} Pa·s,` : ''}`;
}

export function describeCase({ case: { model, flow, time, initial, units } }: Result): string {
  const start = !initial || initial.type === 'equilibrium' ? 'rest' : describeSpec(initial);
  const when =
    typeof time === 'number' ? `from ${start} to time ${time}${units ? ' s' : ''}` : `${String(time)} state`;
  return `${describeSpec(model)}${units ? describeUnits(units) : ''} in ${describeSpec(flow)}, ${when}`;
}

function describeSetting(value: unknown): string {
  if (!isGroup(value)) return typeof value === 'string' ? value : JSON.stringify(value);
  const show = ([key, inner]: [string, unknown]): string =>
    isGroup(inner) ? `${key} (${describeSetting(inner)})` : `${key} ${describeSetting(inner)}`;
  return Object.entries(value)
    .filter(([, inner]) => inner !== undefined)
    .map(show)
    .join(', ');
}

/** For each nested group of the flow, such as `boundaries`, a heading and a row for each member. */
export function describeFlowGroups({ case: { flow } }: Result): string[][][] {
  return Object.entries<unknown>(flow).flatMap(([heading, group]) => {
    const members = isGroup(group) ? Object.entries(group).filter(([, value]) => value !== undefined) : [];
    const rows = members.map(([name, value]) => [`  ${name}`, describeSetting(value)]);
    return rows.length > 0 ? [[[heading, ''], ...rows]] : [];
  });
}

/** A Newtonian fluid needs none. */
function hasMethod({ info }: Result): boolean {
  return info.method !== 'none';
}

export function describeMethod(result: Result): string | undefined {
  return hasMethod(result) ? describeSpec(result.case.method ?? { type: result.info.method }) : undefined;
}

export function describeOutcome({ converged, final, case: { tolerance, method } }: Result): string {
  if (final.regime === 'aperiodic') return 'means of an aperiodic motion';
  if (converged === null) return 'resolution fixed by the case';
  const epsilon = method?.type === 'mlmc' ? method.epsilon : undefined;
  const aims = Object.entries({ tolerance, epsilon }).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name} ${value.toExponential()}`],
  );
  return `${converged ? 'met' : 'DID NOT MEET'} ${aims.join(' and ')}`;
}

export function describeSolution(result: Result): string {
  const outcome = describeOutcome(result);
  return hasMethod(result) ? `${result.info.method}, ${outcome}` : outcome;
}

/** The nonzero series of one quantity: `drag`, and each `drag@name`. */
export function historyKeys(result: Result, quantity: string): string[] {
  const isOfQuantity = (key: string): boolean => key === quantity || key.startsWith(`${quantity}@`);
  return nonzeroKeys(result).filter((key) => isOfQuantity(key) && key in result.series);
}

/** The keys that are not zero throughout, as components often are by symmetry. */
export function nonzeroKeys({ final, series }: Result): string[] {
  return Object.keys(final).filter((key) => final[key] !== 0 || series[key]?.some((value) => value !== 0));
}
