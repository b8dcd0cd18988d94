// The results of a material's modes, in their own units, as one result in seconds and pascals.
import type { Mode } from '../../case/units.js';
import { at, sum } from '../../numeric.js';
import type { Readout, Result } from '../../result.js';
import { isOfStress, unitOf } from '../../si-units.js';

type Values = number | Float64Array;

function plus<Value extends Values>(total: Value | undefined, factor: number, values: Value): Value {
  if (typeof values === 'number') return (((total as number | undefined) ?? 0) + factor * values) as Value;
  return values.map((value, i) => ((total as Float64Array | undefined)?.[i] ?? 0) + factor * value) as Value;
}

/**
 * A material function was divided by the flow's own rate in 1/s, so like a stress it lacks only the modulus.
 * Errors add up as the values do, whatever their correlation.
 */
function summed<Value extends Values>(
  modes: readonly Mode[],
  records: readonly Record<string, Value>[],
): Record<string, Value> {
  const totals: Record<string, Value> = {};
  modes.forEach(({ time, modulus }, i) => {
    for (const [key, values] of Object.entries(at(records, i))) {
      if (key === 'regime') totals[key] ??= values;
      else if (isOfStress(key)) totals[key] = plus(totals[key], modulus, values);
      else {
        const name = modes.length === 1 || key === 'period' ? key : `${key}@${i + 1}`;
        totals[name] = plus(undefined, unitOf(key) === 's' ? time : 1, values);
      }
    }
  });
  return totals;
}

export function summedReadout(modes: readonly Mode[], results: readonly Result[]): Omit<Readout, 'time'> {
  const all = <Value extends Values>(
    read: (result: Result) => Record<string, Value> | undefined,
  ): Record<string, Value> | undefined => {
    const records = results.map((result) => read(result) ?? {});
    return records.every((record) => Object.keys(record).length > 0)
      ? summed<Value>(modes, records)
      : undefined;
  };
  const { paths, distribution } = at(results, 0);
  const optional = {
    seriesError: all(({ seriesError }) => seriesError),
    standardError: all(({ standardError }) => standardError),
    bias: all(({ bias }) => bias),
    distribution,
    paths: paths && {
      names: paths.names,
      series: all((result) => result.paths?.series) ?? {},
      final: all((result) => result.paths?.final) ?? {},
    },
  };
  return {
    series: all(({ series }) => series) ?? {},
    final: all<number>(({ final }) => final) ?? {},
    error: all(({ error }) => error) ?? {},
    ...Object.fromEntries(Object.entries(optional).filter(([, value]) => value !== undefined)),
  };
}

/** A mean time is weighted by the modes' viscosities. */
export function summedProperties(
  modes: readonly Mode[],
  properties: Record<string, number>,
  solventViscosity: number,
): Record<string, number> {
  const moment = (power: number): number => sum(modes.map(({ time, modulus }) => modulus * time ** power));
  const factorOf = (key: string): number => {
    if (key === 'zeroShearViscosity') return moment(1);
    if (key === 'zeroShearPsi1') return moment(2);
    if (key.startsWith('longest')) return Math.max(...modes.map(({ time }) => time));
    return unitOf(key) === 's' ? moment(2) / moment(1) : 1;
  };
  return Object.fromEntries(
    Object.entries(properties).map(([key, value]) => [
      key,
      factorOf(key) * value + (key === 'zeroShearViscosity' ? solventViscosity : 0),
    ]),
  );
}
