// What was measured in each table of a fit, and in which flow.
import { basename } from 'node:path';

import { describeValue, unexpected } from '../../case/validate.js';
import { RATE_KINDS, rateColumnOf, type RateKind } from '../../flows/simple-flows.js';
import { nameOfTable, readChosenTables, tableFault, unknownColumns } from '../../io/choose-table.js';
import type { DataTable } from '../../io/data/index.js';
import { at } from '../../numeric.js';
import { FLOW_QUANTITIES, MODULI, type Source, type TESTS } from './schema.js';

/** One quantity against one abscissa, with a value of each condition for every point. */
export interface MeasuredCurve {
  name: string;
  test: (typeof TESTS)[number];
  flow: RateKind;
  quantity: string;
  abscissa: 'time' | 'rate' | 'omega' | 'strain';
  /** A start-up has one `rate` throughout. An oscillation's `strain` is 0 if it is only known to be small. */
  conditions: Partial<Record<MeasuredCurve['abscissa'], Float64Array>>;
  measured: Float64Array;
  noise: Source['noise'];
  weight: number;
}

/** A measured rate is constant if it stays this near its median, after a ramp of at most this share of the rows. */
const STEADINESS = { within: 0.05, ramp: 0.2 };
/** A table holds several start-ups if each rate has so many rows on average. */
const ROWS_PER_RATE = 4;

function medianOf(values: Float64Array): number {
  const sorted = values.filter(Number.isFinite).sort();
  return sorted[sorted.length >> 1] ?? NaN;
}

function isConstant(values: Float64Array): boolean {
  const median = medianOf(values);
  const isOff = (value: number): boolean => Math.abs(value - median) > STEADINESS.within * Math.abs(median);
  // A ramp passes through its values. One that it keeps is another test's, unless it is the rest before the start.
  const held = values.filter((value) => value !== 0 && isOff(value)).sort();
  const hasAnother = held.some((value, i) => value === held[i + ROWS_PER_RATE - 1]);
  return !hasAnother && values.findLastIndex(isOff) < STEADINESS.ramp * values.length;
}

/** Whether one rate begins only when another has ended, as in one test with a step. The times ascend. */
function followOneAnother(rates: Float64Array, distinct: readonly number[]): boolean {
  const firstEnd = Math.min(...distinct.map((rate) => rates.lastIndexOf(rate)));
  return distinct.some((rate) => rates.indexOf(rate) > firstEnd);
}

class TableReading {
  readonly warnings: string[] = [];

  constructor(
    readonly source: Source,
    readonly field: string,
    readonly table: DataTable,
    readonly name: string,
  ) {}

  curves(): MeasuredCurve[] {
    const { columns } = this.table;
    const hasModuli = MODULI.some((key) => key in columns);
    const test = this.source.test ?? (hasModuli ? 'oscillatory' : undefined);
    return test === 'oscillatory' ? this.#oscillation() : this.#constantFlow(test);
  }

  #oscillation(): MeasuredCurve[] {
    this.#refuse(['rate', 'flow'], 'an oscillation');
    const omega = this.#column('omega');
    const { strain: given } = this.source;
    const measured = given === undefined ? this.table.columns['strain'] : undefined;
    const strain = measured ?? omega.map(() => given ?? 0);
    const abscissa = measured && isConstant(omega) && !isConstant(strain) ? 'strain' : 'omega';
    const isUsable = (row: number): boolean => at(omega, row) > 0 && at(strain, row) >= 0;
    return this.#quantities(MODULI, MODULI, MODULI.length).map((quantity) =>
      this.#curve(
        { test: 'oscillatory', flow: 'shear', quantity, abscissa, conditions: { omega, strain } },
        isUsable,
      ),
    );
  }

  #constantFlow(test: 'start-up' | 'steady' | undefined): MeasuredCurve[] {
    this.#refuse(['strain'], 'a constant flow');
    const flow = this.#kindOfFlow();
    const { columns } = this.table;
    const firstOf = (keys: string[]): string[] => keys.filter((key) => key in columns).slice(0, 1);
    const usual =
      flow === 'shear'
        ? [...firstOf(['stress.xy', 'viscosity']), ...firstOf(['N1', 'psi1'])]
        : firstOf(flow === 'biaxial' ? ['viscosity'] : ['N1', 'viscosity']);
    const quantities = this.#quantities(
      usual,
      flow === 'shear' ? FLOW_QUANTITIES : ['N1', 'N2', 'viscosity'],
      flow === 'shear' ? 2 : 1,
    );
    const rates = this.#rates(flow);
    const distinct = isConstant(rates) ? [medianOf(rates)] : [...new Set(rates)].filter(Number.isFinite);
    const couldStartUp =
      'time' in columns && (distinct.length === 1 || distinct.length * ROWS_PER_RATE <= rates.length);
    if (test === 'steady' || (test === undefined && !('time' in columns))) {
      const own = this.#measuredRates(flow);
      if (own && !isConstant(own)) this.#refuse(['rate'], 'a flow curve, which has its own rates');
      const isUsable = (row: number): boolean => Math.abs(at(rates, row)) > 0;
      return quantities.map((quantity) =>
        this.#curve(
          { test: 'steady', flow, quantity, abscissa: 'rate', conditions: { rate: rates } },
          isUsable,
        ),
      );
    }
    const time = this.#column('time');
    if (!couldStartUp)
      throw this.#fault(
        `its rate changes with time. Set ${this.field}.test to steady if each row is a steady state, or give ${this.field}.rate`,
      );
    if (test === undefined && followOneAnother(rates, distinct))
      throw this.#fault(
        `one rate follows another. Set ${this.field}.test to start-up if each began from rest at time 0, or to steady`,
      );
    return distinct.flatMap((rate) => {
      if (rate === 0) throw this.#fault(`expected a rate for its start-up, got 0. Give ${this.field}.rate`);
      const conditions = { time, rate: time.map(() => rate) };
      const isUsable = (row: number): boolean =>
        at(time, row) > 0 && (distinct.length === 1 || rates[row] === rate);
      return quantities.map((quantity) =>
        this.#curve({ test: 'start-up', flow, quantity, abscissa: 'time', conditions }, isUsable),
      );
    });
  }

  #kindOfFlow(): RateKind {
    const { columns, metadata } = this.table;
    const stated = this.source.flow ?? RATE_KINDS.find((kind) => kind === metadata['flow']);
    if (stated) return stated;
    const isShear = ['shearRate', 'stress.xy', 'psi1'].some((key) => key in columns);
    if (isShear !== 'extensionRate' in columns) return isShear ? 'shear' : 'uniaxial';
    throw this.#fault(`is it shear or extension? Set ${this.field}.flow to one of ${RATE_KINDS.join(', ')}`);
  }

  #measuredRates(flow: RateKind): Float64Array | undefined {
    const { columns } = this.table;
    return columns[rateColumnOf(flow)] ?? columns['rate'];
  }

  /** For each row. */
  #rates(flow: RateKind): Float64Array {
    const { metadata, lines } = this.table;
    const column = this.source.rate === undefined ? this.#measuredRates(flow) : undefined;
    const stated = this.source.rate ?? metadata['rate'];
    if (column && (typeof stated !== 'number' || !isConstant(column))) return column;
    if (typeof stated === 'number') return new Float64Array(lines.length).fill(stated);
    throw this.#fault(
      `which rate was it measured at? Give ${this.field}.rate, or name its column in ${this.field}.columns`,
    );
  }

  /** @param mostUsual How many of them a complete table has. */
  #quantities(usual: readonly string[], allowed: readonly string[], mostUsual: number): readonly string[] {
    const { quantities = usual.filter((key) => key in this.table.columns) } = this.source;
    const foreign = quantities.find((key) => !allowed.includes(key));
    if (foreign)
      throw unexpected(`${this.field}.quantities`, `some of ${allowed.join(', ')} in this test`, foreign);
    const unknown = unknownColumns(this.table);
    if (!this.source.quantities && quantities.length < mostUsual && unknown.length > 0)
      this.warnings.push(
        `${this.name}: only ${quantities.join(', ')} is fitted. The columns ${describeValue(unknown)} are not known; ${this.field}.columns can name them.`,
      );
    if (quantities.length > 0) return [...new Set(quantities)];
    const found = describeValue(Object.keys(this.table.columns));
    throw this.#fault(
      `expected one of ${allowed.join(', ')}, got ${found}. ${this.field}.columns can name it`,
    );
  }

  #curve(
    curve: Pick<MeasuredCurve, 'test' | 'flow' | 'quantity' | 'abscissa' | 'conditions'>,
    isUsable: (row: number) => boolean,
  ): MeasuredCurve {
    const values = this.#column(curve.quantity);
    const needed = [values, ...Object.values(curve.conditions)];
    const isWhole = (row: number): boolean => needed.every((column) => Number.isFinite(column[row]));
    const gaps = values.filter((_, row) => !isWhole(row)).length;
    if (gaps > 0)
      this.warnings.push(
        `${this.name}: ${gaps} rows have an empty cell, and are left out of ${curve.quantity}.`,
      );
    const kept = (column: Float64Array): Float64Array =>
      column.filter((_, row) => isWhole(row) && isUsable(row));
    const measured = kept(values);
    if (!measured.some((value) => value !== 0))
      throw this.#fault(
        `expected values of ${curve.quantity} that are not 0. ${this.field}.quantities can leave it out`,
      );
    const conditions = Object.fromEntries(
      Object.entries(curve.conditions).map(([key, column]) => [key, kept(column)]),
    );
    return {
      ...curve,
      name: this.name,
      conditions,
      measured,
      noise: this.source.noise,
      weight: this.source.weight,
    };
  }

  #column(key: string): Float64Array {
    const values = this.table.columns[key];
    if (values) return values;
    throw this.#fault(`expected a column of ${key}. ${this.field}.columns can name one`);
  }

  #refuse(keys: readonly (keyof Source)[], test: string): void {
    const key = keys.find((name) => this.source[name] !== undefined);
    if (key) throw unexpected(`${this.field}.${key}`, `none for ${test}`, this.source[key]);
  }

  #fault(problem: string): Error {
    return tableFault(this.source.file, this.table, problem);
  }
}

/** The least viscosity that was measured, which a solvent's cannot much exceed. Infinite if there is none. */
export function leastViscosityOf(curves: readonly MeasuredCurve[]): number {
  const viscosities = curves.flatMap(({ quantity, flow, conditions, measured }) => {
    if (quantity === 'viscosity') return [...measured];
    const isViscous = ['lossModulus', flow === 'shear' ? 'stress.xy' : 'N1'].includes(quantity);
    const rates = conditions.omega ?? conditions.rate;
    return isViscous && rates ? Array.from(measured, (stress, i) => stress / at(rates, i)) : [];
  });
  return viscosities.reduce((least, value) => (value > 0 ? Math.min(least, value) : least), Infinity);
}

export async function readCurves(
  sources: readonly Source[],
  signal: AbortSignal | undefined,
): Promise<{ curves: MeasuredCurve[]; warnings: string[]; hasUnits: boolean }> {
  const readings = [];
  for (const [index, source] of sources.entries()) {
    const field = `data[${index}]`;
    const tables = await readChosenTables(source, field, signal);
    const isNamed = tables.length > 1 || typeof source.table === 'string';
    for (const [i, table] of tables.entries()) {
      const name = `${basename(source.file)}${isNamed ? `, ${nameOfTable(table, i)}` : ''}`;
      readings.push(new TableReading(source, field, table, name));
    }
  }
  const curves = readings.flatMap((reading) => reading.curves());
  return {
    curves,
    warnings: readings.flatMap(({ warnings }) => warnings),
    hasUnits: readings.some(({ table }) => Object.values(table.units).some((unit) => unit !== '')),
  };
}
