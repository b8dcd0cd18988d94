// Results in RepTate's text formats: a line of key=value pairs, rows of names and of units, and then the columns.
import type { Result } from '../result.js';

interface Format {
  /** What a case must be, as words and as a test. */
  needs: string;
  suits(flow: unknown, time: unknown): boolean;
  write(result: Result): string;
}

function text(
  parameters: Record<string, number>,
  columns: [name: string, unit: string, values: ArrayLike<number>][],
  hasUnits: boolean,
): string {
  const pairs = Object.entries(parameters).map(([key, value]) => `${key}=${value};`);
  const rows = Array.from(columns[0]?.[2] ?? [], (_, row) => columns.map(([, , values]) => values[row]));
  const labels = [columns.map(([name]) => name), ...(hasUnits ? [columns.map(([, unit]) => unit)] : [])];
  return `${[pairs.join(''), ...[...labels, ...rows].map((cells) => cells.join('\t'))].join('\n')}\n`;
}

function startUp(type: string, names: Record<string, string>): Format {
  return {
    needs: `a start-up of ${type}`,
    suits: (flow, time) => flow === type && typeof time === 'number',
    write({ case: { flow }, time, series, units }) {
      // RepTate shows logarithms, which time 0 has none of.
      const later = (values: Float64Array): Float64Array => values.filter((_, row) => time[row] !== 0);
      const columns = Object.entries(names).map(([key, name]): Parameters<typeof text>[1][number] => {
        // On a line the only stress is the tensile one.
        const values = series[key] ?? series['stress.xx'];
        if (!values) throw new Error('the run ended before it had any values');
        return [name, 'Pa', later(values)];
      });
      return text(
        { gdot: 'rate' in flow ? flow.rate : NaN },
        [['t', 's', later(time)], ...columns],
        units !== undefined,
      );
    },
  };
}

const moduli: Format = {
  needs: 'the periodic state of an oscillatory flow',
  suits: (flow, time) => flow === 'oscillatory' && time === 'periodic',
  write({ case: { flow }, final: { storageModulus, lossModulus }, units }) {
    if (flow.type !== 'oscillatory' || storageModulus === undefined || lossModulus === undefined)
      throw new Error('the run ended before it had any moduli');
    const omega = flow.omega ?? 2 * Math.PI * (flow.frequency ?? NaN);
    return text(
      { strain: flow.strain },
      [
        ['w', 'rad/s', [omega]],
        ["G'", 'Pa', [storageModulus]],
        ["G''", 'Pa', [lossModulus]],
      ],
      units !== undefined,
    );
  },
};

export const REPTATE_FORMATS = new Map([
  ['.shear', startUp('shear', { 'stress.xy': 'sigma_xy', N1: 'N1' })],
  ['.uext', startUp('uniaxial', { N1: 'sigma' })],
  ['.tts', moduli],
]);
