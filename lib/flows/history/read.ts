// From a table to the gradients along its paths.
import { describeValue, unexpected } from '../../case/validate.js';
import { GRADIENT_SIZE } from '../../gradient.js';
import { listTables, readChosenTables, tableFault, unknownColumns } from '../../io/choose-table.js';
import type { DataTable } from '../../io/data/index.js';
import { LIMITS } from '../../limits.js';
import type { Model } from '../../models/model.js';
import { at, clamp, largestMagnitude, roughly } from '../../numeric.js';
import { RATE_KINDS, rateColumnOf, unitGradientOf } from '../simple-flows.js';
import { Paths, type Path } from './paths.js';
import type { Spec } from './schema.js';

export interface History {
  /** Their clock starts at the earliest row. */
  paths: Paths;
  /** Only if the file has a column of them. */
  names: string[] | undefined;
  warnings: string[];
  hasSeconds: boolean;
}

const AXES = ['x', 'y', 'z'];
const COMPONENT_KEYS = AXES.flatMap((row) => AXES.map((column) => `kappa.${row}${column}`));
const RATE_KEYS = ['shearRate', 'extensionRate', 'rate'];
/** Of a path's largest entry. A file's few digits leave this much. */
const ROUNDED_TRACE = 1e-3;

type Fault = (problem: string, row?: number) => Error;
/** Each column, with the gradient that a unit of it gives. */
type Sources = [key: string, gradient: readonly number[]][];

function componentSources({ columns }: DataTable, isTransposed: boolean): Sources {
  return COMPONENT_KEYS.flatMap((key, entry): Sources => {
    const place = isTransposed ? 3 * (entry % 3) + Math.floor(entry / 3) : entry;
    return key in columns ? [[key, COMPONENT_KEYS.map((_, i) => Number(i === place))]] : [];
  });
}

function sourcesOf(spec: Spec, table: DataTable, model: Model, fault: Fault): Sources {
  const components = componentSources(table, spec.transposed ?? false);
  if (components.length > 0 && spec.kind === undefined) return components;
  for (const key of ['transposed', 'removeTrace'] as const) {
    if (spec[key] !== undefined)
      throw unexpected(`flow.${key}`, 'none, since the flow is given by one rate', spec[key]);
  }
  const rates = RATE_KEYS.filter((key) => key in table.columns);
  const [only, another] = rates;
  if (only === undefined) {
    const found = describeValue(Object.keys(table.columns));
    throw fault(
      `expected kappa.xy and the like, shearRate or extensionRate, got ${found}. flow.columns can name them`,
    );
  }
  if (spec.kind === undefined && (another !== undefined || only === 'rate'))
    throw fault(
      `which rate is it? It has ${rates.join(' and ')}. Set flow.kind to one of ${RATE_KINDS.join(', ')}`,
    );
  const kind = spec.kind ?? (only === 'shearRate' ? 'shear' : model.dim === 2 ? 'planar' : 'uniaxial');
  const key = [rateColumnOf(kind), 'rate'].find((name) => rates.includes(name));
  if (key === undefined) throw fault(`flow.kind ${kind} needs ${rateColumnOf(kind)} or rate, got ${only}`);
  return [[key, unitGradientOf(kind, model)]];
}

function finiteColumn(table: DataTable, key: string, fault: Fault): Float64Array {
  const values = table.columns[key];
  if (!values) throw fault(`expected a column of ${key}. flow.columns can name one`);
  const gap = values.findIndex((value) => !Number.isFinite(value));
  if (gap >= 0) throw fault(`expected a number for ${key}, got none`, gap);
  return values;
}

function gradientsOf(table: DataTable, sources: Sources, dim: number, fault: Fault): Float64Array {
  const kappa = new Float64Array(table.lines.length * GRADIENT_SIZE);
  for (const [key, gradient] of sources) {
    const values = finiteColumn(table, key, fault);
    gradient.forEach((factor, entry) => {
      if (factor === 0) return;
      const outside = entry >= 3 * dim || entry % 3 >= dim ? values.findIndex((value) => value !== 0) : -1;
      if (outside >= 0) throw fault(`expected ${key} to be 0, since model.dim is ${dim}`, outside);
      values.forEach((value, row) => (kappa[row * GRADIENT_SIZE + entry] = factor * value));
    });
  }
  return kappa;
}

/** Takes the trace out of a path's gradients, and returns the largest as a share of their largest entry. */
function removeTrace({ kappa }: Path, dim: number): { share: number; row: number } {
  const largest = largestMagnitude(kappa);
  const worst = { share: 0, row: 0 };
  for (let first = 0; dim > 1 && first < kappa.length; first += GRADIENT_SIZE) {
    const trace = at(kappa, first) + at(kappa, first + 4) + at(kappa, first + 8);
    if (Math.abs(trace) > worst.share * largest)
      Object.assign(worst, { share: Math.abs(trace) / largest, row: first / GRADIENT_SIZE });
    for (let axis = 0; axis < dim; axis++)
      kappa[first + 4 * axis] = at(kappa, first + 4 * axis) - trace / dim;
  }
  return worst;
}

/** The rows of one path stand together. */
function pathStarts(table: DataTable, fault: Fault): { starts: number[]; names: string[] | undefined } {
  const labels: ArrayLike<string | number> | undefined =
    'path' in table.columns ? finiteColumn(table, 'path', fault) : table.labels?.['path'];
  if (!labels) return { starts: [0], names: undefined };
  const starts = Array.from({ length: labels.length }, (_, row) => row).filter(
    (row) => row === 0 || labels[row] !== labels[row - 1],
  );
  return { starts, names: starts.map((row) => String(labels[row])) };
}

/** A clock far from 0 has lost digits, so a time that is round to within them is taken as round. */
function timesSince(origin: number, clock: Float64Array): Float64Array {
  if (origin === 0) return clock;
  const lost = Number.EPSILON * largestMagnitude(clock);
  const decimals = clamp(Math.floor(-Math.log10(2 * lost)), 0, 100);
  return clock.map((time) => {
    const round = Number((time - origin).toFixed(decimals));
    return Math.abs(round - (time - origin)) <= lost ? round : time - origin;
  });
}

/** The reader has sorted the rows by time; their lines tell how they stood. */
function wereInOrder(lines: DataTable['lines']): boolean {
  return lines.every((line, row) => line >= (lines[row - 1] ?? 0));
}

function checkTimes(
  { times }: Path,
  isInOrder: boolean,
  fault: (problem: string, row: number) => Error,
): void {
  if (times[0] === times.at(-1)) throw fault('expected at least two times for each path, got one', 0);
  const crowded = times.findIndex((time, row) => time === times[row - 2]);
  if (crowded >= 0)
    throw fault(
      'a third row has the same time. Two make a jump; if these are several paths, flow.columns can name the path column',
      crowded,
    );
  const jump = times.findIndex((time, row) => time === times[row - 1]);
  if (jump >= 0 && !isInOrder)
    throw fault(
      'the time goes back, and this one comes twice. A jump needs rows in order; if these are several paths, flow.columns can name the path column',
      jump,
    );
}

export async function readHistory(spec: Spec, model: Model, signal?: AbortSignal): Promise<History> {
  const { dim } = model;
  const tables = await readChosenTables(spec, 'flow', signal);
  if (tables.length > 1) throw unexpected('flow.table', `one of ${listTables(tables)}`, undefined);
  const table = at(tables, 0);
  const fault: Fault = (problem, row) => tableFault(spec.file, table, problem, row);
  const clock = finiteColumn(table, 'time', fault);
  const sources = sourcesOf(spec, table, model, fault);
  const used = sources.map(([key]) => key);
  const unused = [...RATE_KEYS, ...COMPONENT_KEYS].filter(
    (key) => key in table.columns && !used.includes(key),
  );
  const unknown = unknownColumns(table);
  const kappa = gradientsOf(table, sources, dim, fault);
  const { starts, names } = pathStarts(table, fault);
  if (starts.length > LIMITS.historyPaths)
    throw fault(`expected at most ${LIMITS.historyPaths} paths, got ${starts.length}`);

  const origin = clock.reduce((least, time) => Math.min(least, time));
  const times = timesSince(origin, clock);
  const areInOrder = starts.map((first, i) => wereInOrder(table.lines.subarray(first, starts[i + 1])));
  let largestTrace = 0;
  const paths = starts.map((first, i) => {
    const end = starts[i + 1] ?? times.length;
    const path = {
      times: times.subarray(first, end),
      kappa: kappa.subarray(first * GRADIENT_SIZE, end * GRADIENT_SIZE),
    };
    checkTimes(path, at(areInOrder, i), (problem, row) => fault(problem, first + row));
    const { share, row } = removeTrace(path, dim);
    if (share > ROUNDED_TRACE && !spec.removeTrace)
      throw fault(
        `expected a traceless gradient, got a trace of ${roughly(share)} of the largest entry. flow.removeTrace takes it out`,
        first + row,
      );
    largestTrace = Math.max(largestTrace, share);
    return path;
  });
  const warnings = [
    ...(unused.length === 0
      ? []
      : [`The history is read from ${used.join(', ')}, and not from ${unused.join(', ')}.`]),
    ...(unknown.length === 0
      ? []
      : [
          `The history's columns ${describeValue(unknown)} are not known, and were left out. flow.columns can name them.`,
        ]),
    ...(areInOrder.includes(false) ? ["The history's rows were not in order of time, and were sorted."] : []),
    ...(origin === 0 ? [] : [`Time is counted from the history's first row, which is at ${origin}.`]),
    ...(largestTrace > 1e-6
      ? [`A trace of up to ${roughly(largestTrace)} of the largest entry was taken out of the history.`]
      : []),
  ];
  return {
    paths: new Paths(paths, spec.interpolation === 'hold'),
    names,
    warnings,
    hasSeconds: 'time' in table.units,
  };
}
