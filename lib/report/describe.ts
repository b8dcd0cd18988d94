// One-line descriptions of a case, for tables and plots.
import type { Result } from '../result.js';

function describeSpec({ type, ...parameters }: { type: string }): string {
  const show = ([key, value]: [string, unknown]): string =>
    key === 'steps' && Array.isArray(value) ? String(value.length) : `${key} ${JSON.stringify(value)}`;
  const shown = Object.entries(parameters)
    .filter(([, value]) => value !== undefined)
    .map(show);
  return shown.length > 0 ? `${type} (${shown.join(', ')})` : type;
}

export function describeCase({ case: { model, flow, time } }: Result): string {
  const when = typeof time === 'number' ? `from rest to time ${time}` : `${String(time)} state`;
  return `${describeSpec(model)} in ${describeSpec(flow)}, ${when}`;
}

export function describeMethod(result: Result): string {
  return describeSpec(result.case.method ?? { type: result.info.method });
}

export function describeOutcome({ converged, case: { tolerance } }: Result): string {
  if (converged === null) return 'resolution fixed by the case';
  return `${converged ? 'met' : 'DID NOT MEET'} tolerance ${String(tolerance?.toExponential())}`;
}

/** The keys that are not zero throughout, as components often are by symmetry. */
export function nonzeroKeys({ final, series }: Result): string[] {
  return Object.keys(final).filter((key) => final[key] !== 0 || series[key]?.some((value) => value !== 0));
}
