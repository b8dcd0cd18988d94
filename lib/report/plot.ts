// A result as an SVG picture: a panel for each tensor, as curves over time or as bars for a steady state,
// and for what the case observes; for a channel, its profiles.
import type { Result } from '../result.js';
import {
  NUMBERS,
  PAGE,
  SIZE,
  byComponent,
  columnsUnder,
  lines,
  pageTitle,
  render,
  type Axis,
  type Panel,
} from './charts.js';
import { densityPanel } from './density-map.js';
import { describeCase, describeSolution, nonzeroKeys } from './describe.js';

const OWN_LEGENDS = { scale: { color: 'independent', strokeDash: 'independent' } } as const;

interface Units {
  time: string;
  stress: string;
  length: string;
  area: string;
}

const MELTS = ['doi-edwards', 'doi-edwards-single-mode', 'mead-larson-doi', 'ottinger'];

/** A chain's time is that of one spring, and a fibre's is the flow's own. */
export function unitsOf({ case: { model } }: Result): Units {
  const ofDumbbell = { time: 'time / λ', stress: 'stress / nkT', length: '√(kT/H)', area: '(kT/H)' };
  const others: Partial<Record<typeof model.type, Partial<Units>>> = {
    chain: { time: 'time / (ζ/4H)' },
    'bead-rod': { time: 'time / (ζa²/kT)', length: 'a', area: 'a²' },
    doi: { time: 'time × rotary diffusivity' },
    ...Object.fromEntries(
      MELTS.map((type) => [type, { time: 'time / reptation time', stress: 'stress / plateau modulus' }]),
    ),
    fibre: { time: 'time', stress: 'stress / solvent viscosity' },
  };
  return { ...ofDumbbell, ...others[model.type] };
}

function tensorsOf(result: Result): { name: string; axis: string }[] {
  const { area, stress } = unitsOf(result);
  const shapes = [
    { name: 'orientation', axis: 'orientation ⟨uu⟩' },
    { name: 'endToEnd', axis: `end to end ⟨RR⟩ / ${area}` },
  ];
  const shape = shapes.find(({ name }) => `${name}.xx` in result.final);
  return [
    { name: 'stress', axis: stress },
    shape ?? { name: 'conformation', axis: `conformation ⟨QQ⟩ / ${area}` },
  ];
}

function componentsOf(result: Result, tensor: string): { key: string; component: string }[] {
  const ofTensor = (key: string): boolean => key.startsWith(`${tensor}.`);
  const nonzero = nonzeroKeys(result).filter(ofTensor);
  const keys = nonzero.length > 0 ? nonzero : Object.keys(result.series).filter(ofTensor);
  return keys.map((key) => ({ key, component: key.slice(tensor.length + 1) }));
}

/** So that a component has the same colour and dash in every panel. */
function allComponents(result: Result): string[] {
  return [
    ...new Set(
      tensorsOf(result).flatMap(({ name }) => componentsOf(result, name).map(({ component }) => component)),
    ),
  ];
}

function timeAxis(result: Result): Axis {
  return { title: unitsOf(result).time, values: result.time };
}

function curves(result: Result, tensor: string, axis: string): Panel {
  return lines(timeAxis(result), axis, columnsUnder(`${tensor}.`, result.series), allComponents(result));
}

/** The history of each quantity in `observe`, and of a melt's stretch. The tail of a relaxation is a straight line in the logarithm. */
function observedPanels(result: Result): Panel[] {
  if (result.time.length === 0) return [];
  const isRelaxing = 'longestRelaxationTime' in result.final;
  return [...new Set(result.case.observe), 'stretch'].flatMap((name) => {
    const columns = columnsUnder(name, result.series);
    const keys = Object.keys(columns);
    if (keys.length === 0) return [];
    const isLogarithmic = isRelaxing && name === 'birefringence';
    return [lines(timeAxis(result), name, columns, keys.filter(Boolean), { isLogarithmic })];
  });
}

function picked(
  columns: Record<string, Float64Array>,
  keys: readonly string[],
): Record<string, Float64Array> {
  return Object.fromEntries(Object.entries(columns).filter(([key]) => keys.includes(key)));
}

/** The velocity and the stress across a channel at the end, and how the velocity got there. */
function channelPanels(result: Result, profile: Record<string, Float64Array>): Panel[] {
  const { time, series } = result;
  const panel = (x: Axis, title: string, columns: Record<string, Float64Array>): Panel =>
    lines(x, title, columns, Object.keys(columns).filter(Boolean));
  const y = { title: 'y / L', values: profile['y'] ?? new Float64Array(0) };
  const isNematic = 'biaxiality' in profile;
  const profiles = [
    panel(
      y,
      'final velocity / U',
      columnsUnder('velocity.z' in profile ? 'velocity.' : 'velocity.x', profile),
    ),
    panel(
      y,
      isNematic ? 'final total stress' : `final ${unitsOf(result).stress}`,
      columnsUnder('stress.', profile),
    ),
    ...('shearRate' in profile ? [panel(y, 'final shear rate', columnsUnder('shearRate', profile))] : []),
    ...(isNematic
      ? [
          panel(y, "final director's angle / degrees", picked(profile, ['angle', 'twist'])),
          ...['order', 'biaxiality'].map((key) =>
            lines(y, `final ${key}`, columnsUnder(key, profile), [], { hasZero: false }),
          ),
        ]
      : []),
    ...('density' in profile
      ? [panel(y, 'final density of beads / its mean', columnsUnder('density', profile))]
      : []),
    ...('orientation.xx' in profile && !isNematic
      ? [panel(y, 'final orientation ⟨uu⟩', columnsUnder('orientation.', profile))]
      : []),
  ];
  if (time.length === 0) return profiles;
  const followed = isNematic ? 'angle' : 'velocity.x';
  const atProbes = Object.entries(columnsUnder(`${followed}@`, series)).map(
    ([place, values]) => [`y = ${place}`, values] as const,
  );
  const histories = { mean: series[followed] ?? time, ...Object.fromEntries(atProbes) };
  const title = isNematic ? "director's angle / degrees" : 'velocity / U';
  return [
    panel({ title: isNematic ? 'time × D_r' : 'time / (L/U)', values: time }, title, histories),
    ...profiles,
  ];
}

function bars(result: Result, tensor: string, axis: string): Panel {
  const values = componentsOf(result, tensor).map(({ key, component }) => {
    const [value, error] = [result.final[key] ?? 0, result.error[key] ?? 0];
    return { component, value, low: value - error, high: value + error, top: Math.max(0, value + error) };
  });
  const y = { type: 'quantitative', title: axis, axis: NUMBERS } as const;
  return {
    ...SIZE,
    data: { values },
    encoding: {
      x: { field: 'component', type: 'nominal', sort: null, title: null, axis: { labelAngle: 0 } },
    },
    layer: [
      {
        mark: 'bar',
        encoding: {
          y: { ...y, field: 'value' },
          color: { ...byComponent(allComponents(result)), legend: null },
        },
      },
      {
        mark: { type: 'text', dy: -8 },
        encoding: {
          y: { ...y, field: 'top' },
          text: { field: 'value', type: 'quantitative', format: '.4~g' },
        },
      },
      { mark: 'rule', encoding: { y: { ...y, field: 'low' }, y2: { field: 'high' } } },
    ],
  };
}

/** The tensors, and under them what the case observes. */
function homogeneousRows(result: Result): Panel[] {
  const panel = result.time.length > 0 ? curves : bars;
  const tensors = { hconcat: tensorsOf(result).map(({ name, axis }) => panel(result, name, axis)) };
  const observed = observedPanels(result);
  return observed.length === 0
    ? [tensors]
    : [tensors, { concat: observed, columns: 2, resolve: OWN_LEGENDS }];
}

export async function toSvg(result: Result): Promise<string> {
  const { distribution, final } = result;
  const density = distribution ? [await densityPanel(distribution, unitsOf(result).length)] : [];
  const subtitle = [final.regime, describeSolution(result)]
    .filter((part) => part && part !== 'driven')
    .join('; ');
  const panels = result.profile && channelPanels(result, result.profile);
  const width = 3.2 * SIZE.width;
  return render({
    title: pageTitle(describeCase(result), subtitle, width),
    resolve: OWN_LEGENDS,
    ...(panels
      ? { concat: panels, columns: panels.length === 4 ? 2 : 3 }
      : { vconcat: [...homogeneousRows(result), ...density] }),
    ...PAGE,
  });
}
