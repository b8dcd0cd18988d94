// A plane flow as an SVG picture: a map of each field, above charts of its history and along its lines.
import type { Result } from '../result.js';
import { OWN_LEGENDS, PAGE, pageTitle, render, type Panel } from './charts.js';
import { outline } from './curves.js';
import { describeCase, describeSolution } from './describe.js';
import { ellipses } from './ellipses.js';
import { fieldMap, type Drawing } from './field-map.js';
import { LARGEST_MAP } from './frame.js';
import type { Picture } from './picture-choice.js';
import { historyCharts, lineCharts } from './plane-charts.js';
import { printable } from './printable.js';
import { streamlines } from './streamlines.js';

const PAGE_WIDTH = LARGEST_MAP.width + 200;
/** What the axis and the colour bar add to the width of a map. */
const MAP_MARGIN = 140;
/** These have ellipses in place of streamlines. */
const ORDERS = ['order', 'scalarOrder'];
/** It shows at both ends of the colour scale. */
const ELLIPSE_INK = '#ff4f3a';
const CHARTS_PER_ROW = 3;

function rowsOf(panels: Panel[], perRow: number, heading?: string): Panel[] {
  return Array.from({ length: Math.ceil(panels.length / perRow) }, (_, row) => ({
    ...(heading !== undefined && {
      title: { text: heading, anchor: 'start', fontSize: 12, limit: PAGE_WIDTH },
    }),
    hconcat: panels.slice(row * perRow, (row + 1) * perRow),
    resolve: OWN_LEGENDS,
  }));
}

function describeMaps({ snapshot: { time }, fields }: Picture, { main, weak }: Drawing): string[] {
  return [
    ...(time === null ? [] : [`maps at time ${Number(time.toPrecision(6))}`]),
    ...(main.length > 0 ? ['streamlines at equal steps of flow rate'] : []),
    ...(weak.length > 0 ? ['dashed in weak vortices, at finer steps'] : []),
    ...(fields.some((name) => ORDERS.includes(name)) ? ['ellipses of ⟨uu⟩ on the order'] : []),
  ];
}

async function mapsOf(picture: Picture | undefined): Promise<{ rows: Panel[]; notes: string[] }> {
  if (!picture) return { rows: [], notes: ['the run ended before it had any fields'] };
  const drawing = { ...streamlines(picture), outline: outline(picture.frame) };
  const maps = [];
  for (const name of picture.fields)
    maps.push(
      await fieldMap(
        picture,
        name,
        ORDERS.includes(name) ? { ...drawing, main: ellipses(picture), weak: [], ink: ELLIPSE_INK } : drawing,
      ),
    );
  const perRow = Math.floor(PAGE_WIDTH / (picture.frame.width + MAP_MARGIN));
  return { rows: rowsOf(maps, perRow), notes: describeMaps(picture, drawing) };
}

export async function toPlaneSvg(result: Result, picture: Picture | undefined): Promise<string> {
  const { rows, notes } = await mapsOf(picture);
  const histories = rowsOf(historyCharts(result), CHARTS_PER_ROW);
  const alongLines = Object.entries(result.lines ?? {}).flatMap(([name, line]) =>
    rowsOf(lineCharts(line), CHARTS_PER_ROW, `along ${printable(name)}`),
  );
  return render({
    title: pageTitle(describeCase(result), [describeSolution(result), notes.join('; ')], PAGE_WIDTH),
    vconcat: [...rows, ...histories, ...alongLines],
    resolve: OWN_LEGENDS,
    ...PAGE,
  });
}
