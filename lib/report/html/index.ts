// A result or a fit as one page.
import { stringify } from 'yaml';

import type { Fit } from '../../fit-result.js';
import { at } from '../../numeric.js';
import type { Result } from '../../result.js';
import { describeCase, describeSolution } from '../describe.js';
import { curveRows, describeFit, describeFitOutcome, fitSvg, parameterRows } from '../fit.js';
import { finalRows, levelRows, pathRows, withUnit } from '../table.js';
import { code, figure, note, page, table } from './page.js';

function asYaml(value: object): string {
  return stringify(value, { aliasDuplicateObjects: false, lineWidth: 0 });
}

function captionOf({ seriesError, error, time }: Result): string {
  if (Object.keys(error).length === 0) return 'No error was measured, so none is drawn.';
  return time.length > 0 && seriesError
    ? 'The band about each curve is its error bound. It shows only where it is wider than the line.'
    : 'Error bounds are drawn as bands or whiskers, which show only where they are wider than a line.';
}

function propertyRows({ properties, units }: Result): string[][] {
  const rows = Object.entries(properties).map(([key, value]) => [
    withUnit(key, units),
    String(Number(value.toPrecision(7))),
  ]);
  return [['property', 'value'], ...rows];
}

/** @param svg Its picture, with the curves, the distribution and the fields. */
export function resultPage(result: Result, svg: string): string {
  const { info } = result;
  const levels = levelRows(result);
  const tableIfAny = (rows: string[][]): string[] => (rows.length > 1 ? [table(rows)] : []);
  return page({
    title: describeCase(result),
    verdict: describeSolution(result),
    hasFailed: result.converged === false,
    warnings: result.warnings,
    sections: {
      Figure: Object.keys(result.final).length > 0 ? [figure(svg, captionOf(result))] : [],
      Values: tableIfAny(finalRows(result)),
      Paths: tableIfAny(pathRows(result)),
      'Multilevel Monte Carlo': levels
        ? [note(levels.heading), table(levels.rows), note(levels.summary)]
        : [],
      'The model': tableIfAny(propertyRows(result)),
      'The case': [
        note('With its defaults and resolution filled in. Running it gives the same numbers.'),
        code(asYaml(result.case)),
      ],
    },
    footer: `rheokin ${info.version}; ${info.unknowns} unknowns, ${info.seconds.toFixed(2)} s, ${info.threads} threads, ${info.simd}`,
  });
}

export async function fitPage(fit: Fit): Promise<string> {
  const names = Object.keys(fit.parameters);
  const correlation = names.map((name, i) => [
    name,
    ...at(fit.correlation, i).map((value) => value.toFixed(2)),
  ]);
  return page({
    title: describeFit(fit),
    verdict: describeFitOutcome(fit),
    hasFailed: !fit.converged,
    warnings: fit.warnings,
    sections: {
      Parameters: [table(parameterRows(fit))],
      'Data against model': [
        figure(await fitSvg(fit), 'The model is drawn through its values at the points of the data.'),
        table(curveRows(fit)),
      ],
      Correlations: names.length > 1 ? [table([['', ...names], ...correlation])] : [],
      'The fitted material': [note('With a flow and a time it is a case.'), code(asYaml(fit.case))],
    },
    footer: `rheokin ${fit.info.version}; ${fit.info.runs} runs, ${fit.info.seconds.toFixed(2)} s`,
  });
}
