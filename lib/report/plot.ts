// A result as an SVG picture: a panel for each tensor, as curves over time or as bars for a steady state,
// and for what the case observes; for a channel, its profiles.
import { at } from '../numeric.js';
import type { Result } from '../result.js';
import {
  NUMBERS,
  OWN_LEGENDS,
  PAGE,
  SIZE,
  byComponent,
  columnsUnder,
  lines,
  pageTitle,
  render,
  type Axis,
  type LineStyle,
  type Panel,
} from './charts.js';
import { densityPanel } from './density-map.js';
import { describeCase, describeSolution, nonzeroKeys } from './describe.js';
import { printable } from './printable.js';

interface Units {
  time: string;
  stress: string;
  length: string;
  area: string;
}

const MOST_PATHS = 8;
const MELTS = ['doi-edwards', 'doi-edwards-single-mode', 'mead-larson-doi', 'ottinger'];

/** A chain's time is that of one spring, and a fibre's is the flow's own. */
export function unitsOf({ case: { model }, units }: Result): Units {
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
  return { ...ofDumbbell, ...others[model.type], ...(units && { time: 'time / s', stress: 'stress / Pa' }) };
}

function tensorsOf(result: Result): { name: string; axis: string }[] {
  const { area, stress } = unitsOf(result);
  const shapes = [
    { name: 'orientation', axis: 'orientation ⟨uu⟩' },
    { name: 'endToEnd', axis: `end to end ⟨RR⟩ / ${area}` },
  ];
  const shape = shapes.find(({ name }) => `${name}.xx` in result.final);
  // Each of several modes has a microstructure of its own.
  if ((result.case.units?.modes?.length ?? 1) > 1) return [{ name: 'stress', axis: stress }];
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
  return lines(timeAxis(result), axis, columnsUnder(`${tensor}.`, result.series), allComponents(result), {
    boundOf: (component) => result.seriesError?.[`${tensor}.${component}`],
  });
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
    return [
      lines(timeAxis(result), name, columns, keys.filter(Boolean), {
        isLogarithmic,
        boundOf: (rest) => result.seriesError?.[name + rest],
      }),
    ];
  });
}

/** The largest components of the stress along the first few paths of a history. */
function pathPanels(result: Result): Panel[] {
  const { paths, time } = result;
  if (!paths || paths.names.length < 2) return [];
  const labels = paths.names.slice(0, MOST_PATHS).map((name, i) => `${i + 1}: ${printable(name)}`);
  const keys = ['stress.xy', 'N1' in paths.series ? 'N1' : 'stress.xx'];
  return keys.flatMap((key) => {
    const values = paths.series[key];
    if (!values?.some((value) => value !== 0)) return [];
    const columns = labels.map(
      (label, path) => [label, time.map((_, row) => at(values, row * paths.names.length + path))] as const,
    );
    const title = `${unitsOf(result).stress.replace('stress', key)}, by path`;
    return [
      lines(timeAxis(result), title, Object.fromEntries(columns), labels, {
        boundOf: () => result.seriesError?.[key],
      }),
    ];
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
  const panel = (x: Axis, title: string, columns: Record<string, Float64Array>, style?: LineStyle): Panel =>
    lines(x, title, columns, Object.keys(columns).filter(Boolean), style);
  const y = { title: 'y / L', values: profile['y'] ?? new Float64Array(0) };
  const across = (title: string, prefix: string, hasZero = true): Panel =>
    panel(y, `final ${title}`, columnsUnder(prefix, profile), {
      hasZero,
      boundOf: (rest) => result.error[prefix + rest],
    });
  const isNematic = 'biaxiality' in profile;
  const profiles = [
    across('velocity / U', 'velocity.z' in profile ? 'velocity.' : 'velocity.x'),
    across(isNematic ? 'total stress' : unitsOf(result).stress, 'stress.'),
    ...('shearRate' in profile ? [across('shear rate', 'shearRate')] : []),
    ...(isNematic
      ? [
          panel(y, "final director's angle / degrees", picked(profile, ['angle', 'twist']), {
            boundOf: (key) => result.error[key],
          }),
          ...['order', 'biaxiality'].map((key) => across(key, key, false)),
        ]
      : []),
    ...('density' in profile ? [across('density of beads / its mean', 'density')] : []),
    ...('orientation.xx' in profile && !isNematic ? [across('orientation ⟨uu⟩', 'orientation.')] : []),
  ];
  if (time.length === 0) return profiles;
  const followed = isNematic ? 'angle' : 'velocity.x';
  const atProbes = Object.entries(columnsUnder(`${followed}@`, series)).map(
    ([place, values]) => [`y = ${place}`, values] as const,
  );
  const histories = { mean: series[followed] ?? time, ...Object.fromEntries(atProbes) };
  const title = isNematic ? "director's angle / degrees" : 'velocity / U';
  return [
    panel({ title: isNematic ? 'time × D_r' : 'time / (L/U)', values: time }, title, histories, {
      boundOf: () => result.seriesError?.[followed],
    }),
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
  const observed = [...pathPanels(result), ...observedPanels(result)];
  return observed.length === 0
    ? [tensors]
    : [tensors, { concat: observed, columns: 2, resolve: OWN_LEGENDS }];
}

export async function toSvg(result: Result): Promise<string> {
  const { distribution, final } = result;
  const density = distribution ? [await densityPanel(distribution, unitsOf(result).length)] : [];
  const subtitle = [
    final.regime,
    describeSolution(result),
    result.paths && `the tensors are means of ${result.paths.names.length} paths`,
  ]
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
