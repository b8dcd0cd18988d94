// The units of the known quantities, and their factors to SI.

/** A dimension goes by its SI unit. */
export type Dimension = 's' | 'rad/s' | '1/s' | 'Pa' | 'Pa·s' | 'Pa·s²' | '';

type Factors = ReadonlyMap<string, number>;

const factors = (...entries: [spellings: string, factor: number][]): Factors =>
  new Map(entries.flatMap(([spellings, factor]) => spellings.split(' ').map((key) => [key, factor])));

const respelt = (from: Factors, spell: (key: string) => string[], scale = (factor: number) => factor) =>
  [...from].flatMap(([key, factor]) => spell(key).map((spelling) => [spelling, scale(factor)] as const));

const TIME = factors(
  ['s sec secs second seconds', 1],
  ['ms msec millisecond milliseconds', 1e-3],
  ['μs us microsecond microseconds', 1e-6],
  ['ns', 1e-9],
  ['min mins minute minutes', 60],
  ['h hr hrs hour hours', 3600],
);
const perTime = (above: string[]) =>
  respelt(
    TIME,
    (key) => above.flatMap((top) => [`${top}/${key}`, `${top}${key}-1`, `${top}per${key}`]),
    (factor) => 1 / factor,
  );
const PER_TIME: Factors = new Map([...perTime(['', '1']), ['1s', 1]]);
const CYCLES = factors(['hz hertz', 2 * Math.PI], ['khz', 2e3 * Math.PI]);
const STRESS = factors(
  ['pa pascal pascals n/m2', 1],
  ['μpa upa', 1e-6],
  ['millipa', 1e-3],
  ['hpa mbar', 100],
  ['kpa kn/m2', 1e3],
  ['megapa n/mm2', 1e6],
  ['gpa', 1e9],
  ['bar', 1e5],
  ['dyn/cm2 dyne/cm2 dynes/cm2', 0.1],
  ['psi', 6894.757293168361],
);

const FACTORS: Record<Dimension, Factors> = {
  s: TIME,
  'rad/s': new Map([...PER_TIME, ...perTime(['rad']), ['rads', 1], ...CYCLES]),
  '1/s': new Map([...PER_TIME, ['hz', 1], ['%/s', 0.01]]),
  Pa: STRESS,
  'Pa·s': new Map([
    ...respelt(STRESS, (key) => [`${key}s`, `${key}sec`]),
    ...factors(['p poise', 0.1], ['cp cps centipoise', 1e-3], ['ns/m2', 1]),
  ]),
  'Pa·s²': new Map(respelt(STRESS, (key) => [`${key}s2`])),
  '': factors(['1 none dimensionless unitless strain m/m mm/mm', 1], ['% percent pct', 0.01]),
};

export const withoutBrackets = (unit: string): string => unit.replace(/^[[({](.*)[\])}]$/s, '$1').trim();

/** Letter case matters only between mPa and MPa; in mpa and MPA it is lost, and they match nothing. */
function keyOf(unit: string): string {
  return withoutBrackets(unit)
    .normalize('NFKC')
    .replace(/^mP(?=[aA])/, 'millip')
    .replace(/^M[Pp](?=a)/, 'megap')
    .toLowerCase()
    .replace(/[−–]/g, '-')
    .replace(/[\s.·⋅•∙*×^_(){}]|-(?!1)/g, '');
}

/** What turns a value in `unit` into SI, or nothing if that is no unit of the dimension. */
export function factorOf(unit: string, dimension: Dimension): number | undefined {
  const key = keyOf(unit);
  return key === '' && dimension === '' ? 1 : FACTORS[dimension].get(key);
}

export const isMilliOrMega = (unit: string): boolean => /^mpa(?:s2?)?$/.test(keyOf(unit));

export const countsCycles = (unit: string): boolean => CYCLES.has(keyOf(unit));

/** 1/s does not say whether a frequency counts cycles or radians. */
export const isPerTime = (unit: string): boolean => PER_TIME.has(keyOf(unit));

const OTHER_UNITS = /^(?:°[cf]?|deg[cf]?|[ck]|[μmk]?n|[μm]?nm|[μmc]?m|rad|m\/s)$/;

/** Whether text reads as a unit of any quantity that a rheometer records. */
export function isUnit(text: string): boolean {
  const key = keyOf(text);
  return (
    Object.values(FACTORS).some((known) => known.has(key)) || isMilliOrMega(text) || OTHER_UNITS.test(key)
  );
}
