// A fit as a table, and as a picture of the data against the model.
import type { Fit, FittedCurve } from '../fit-result.js';
import { at, roughly } from '../numeric.js';
import { unitOf, unitOfSetting } from '../si-units.js';
import {
  axisFor,
  OWN_LEGENDS,
  PAGE,
  SIZE,
  byComponent,
  pageTitle,
  render,
  shownRows,
  type Panel,
} from './charts.js';
import { describeSpec } from './describe.js';
import { printable } from './printable.js';
import { alignColumns, showValue } from './table.js';

const SYMBOLS: Record<string, string> = { storageModulus: 'G′', lossModulus: 'G″' };
/** Points that a logarithmic axis cannot show are few in data that span decades, and are left to the table. */
const LEAST_POSITIVE = 0.9;

function inPerCent(share: number): string {
  return `${roughly(100 * share)}%`;
}

export function describeFit({ case: { model, units }, info }: Fit): string {
  const modes = units?.modes ? `, ${units.modes.length} modes,` : '';
  return `${describeSpec(model)}${modes} fitted to ${info.points} points`;
}

export function describeFitOutcome({ converged, residual, info }: Fit): string {
  return `${converged ? 'converged' : 'DID NOT CONVERGE'} in ${info.iterations} steps; residual ${inPerCent(residual)}`;
}

export function parameterRows({ parameters }: Fit): string[][] {
  const rows = Object.entries(parameters).map(([name, { value, standardError, determined }]) => [
    name,
    showValue(value, determined ? (standardError ?? undefined) : Math.abs(value) / 100),
    standardError === null ? 'unknown' : roughly(standardError),
    (name.startsWith('units.') ? unitOfSetting(name) : undefined) ?? '',
    determined ? '' : 'not determined',
  ]);
  return [['parameter', ' value', 'standard error', 'unit', ''], ...rows];
}

function testOf({ test, flow, rate }: FittedCurve): string {
  if (test === 'oscillatory') return 'oscillatory shear';
  return rate === undefined ? `steady ${flow}` : `start-up of ${flow} at ${Number(rate.toPrecision(4))}`;
}

export function curveRows({ curves }: Fit): string[][] {
  const rows = curves.map((curve) => [
    curve.name,
    testOf(curve),
    curve.quantity,
    String(curve.x.length),
    inPerCent(curve.residual),
  ]);
  return [['data', 'test', 'quantity', 'points', 'residual'], ...rows];
}

export function fitTable(fit: Fit): string {
  const outcome = `${describeFitOutcome(fit)}; ${fit.info.runs} runs, ${fit.info.seconds.toFixed(2)} s`;
  return `${[describeFit(fit), alignColumns(parameterRows(fit)), alignColumns(curveRows(fit)), outcome].join('\n\n')}\n`;
}

function panelOf(curves: readonly FittedCurve[], hasUnits: boolean): Panel {
  const { test, flow, quantity, abscissa } = at(curves, 0);
  const labels = curves.map((curve, i) => {
    const detail =
      SYMBOLS[curve.quantity] ??
      (curve.rate === undefined ? '' : `rate ${Number(curve.rate.toPrecision(4))}`);
    const label = [detail, printable(curve.name)].filter(Boolean).join(', ');
    return curves
      .slice(0, i)
      .some(
        (other) =>
          other.name === curve.name && other.rate === curve.rate && other.quantity === curve.quantity,
      )
      ? `${label} #${i + 1}`
      : label;
  });
  const values = curves.flatMap(({ x, measured, model }, i) =>
    shownRows(x).map((row) => ({
      component: at(labels, i),
      x: at(x, row),
      measured: at(measured, row),
      model: at(model, row),
    })),
  );
  const titled = (name: string, unit: string | undefined): string =>
    hasUnits && unit ? `${name} / ${unit}` : name;
  const axes = {
    x: axisFor(
      values.map(({ x }) => x),
      LEAST_POSITIVE,
    ),
    y: axisFor(
      values.map(({ measured }) => measured),
      LEAST_POSITIVE,
    ),
  };
  const layerOf = (field: 'measured' | 'model') => ({
    data: {
      values: values.filter(
        (point) =>
          (axes.x.scale.type !== 'log' || point.x > 0) && (axes.y.scale.type !== 'log' || point[field] > 0),
      ),
    },
    encoding: {
      x: { ...axes.x, field: 'x', title: titled(abscissa, unitOfSetting(abscissa)) },
      y: { ...axes.y, field, title: titled(test === 'oscillatory' ? 'modulus' : quantity, unitOf(quantity)) },
      color: {
        ...byComponent(labels),
        legend: { orient: 'bottom', direction: 'vertical', labelLimit: SIZE.width },
      },
    } as const,
  });
  return {
    ...SIZE,
    title: test === 'oscillatory' ? 'oscillatory shear' : `${test} ${flow}`,
    layer: [
      { ...layerOf('measured'), mark: { type: 'point', size: 22 } },
      { ...layerOf('model'), mark: 'line' },
    ],
  };
}

export function fitSvg(fit: Fit): Promise<string> {
  const kindOf = ({ test, flow, quantity, abscissa }: FittedCurve): string =>
    [test, flow, abscissa, test === 'oscillatory' ? '' : quantity].join();
  const kinds = [...new Set(fit.curves.map(kindOf))];
  const panels = kinds.map((kind) =>
    panelOf(
      fit.curves.filter((curve) => kindOf(curve) === kind),
      fit.case.units !== undefined,
    ),
  );
  return render({
    title: pageTitle(
      describeFit(fit),
      [describeFitOutcome(fit), 'points are the data, and lines the model'],
      2.4 * SIZE.width,
    ),
    concat: panels,
    columns: 2,
    resolve: OWN_LEGENDS,
    ...PAGE,
  });
}
