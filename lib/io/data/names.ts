// Our names for the quantities, and the headers that mean them.
import { type Dimension, isUnit } from './units.js';

const AXES = ['x', 'y', 'z'] as const;
const SYMMETRIC = ['xx', 'yy', 'zz', 'xy', 'xz', 'yz'] as const;

const SCALARS = {
  time: 's',
  omega: 'rad/s',
  storageModulus: 'Pa',
  lossModulus: 'Pa',
  N1: 'Pa',
  N2: 'Pa',
  viscosity: 'Pa·s',
  psi1: 'Pa·s²',
  shearRate: '1/s',
  extensionRate: '1/s',
  rate: '1/s',
  strain: '',
  path: '',
} as const;

export const NAMES = [
  ...(Object.keys(SCALARS) as (keyof typeof SCALARS)[]),
  ...SYMMETRIC.map((pair) => `stress.${pair}` as const),
  ...AXES.flatMap((i) => AXES.map((j) => `kappa.${i}${j}` as const)),
];
export type Name = (typeof NAMES)[number];

export function dimensionOf(name: Name): Dimension {
  if (name in SCALARS) return SCALARS[name as keyof typeof SCALARS];
  return name.startsWith('stress') ? 'Pa' : '1/s';
}

export interface Meaning {
  name: Name;
  /** Of the columns that claim a name, the highest rank has it. The default is 0. */
  rank?: number;
  /** A symbol with other meanings, which does not hold against a foreign unit. */
  isLoose?: boolean;
  /** A stress that is of whichever flow the table has. */
  followsFlow?: boolean;
  /** A frequency that does not say whether it is angular. */
  needsUnit?: boolean;
  isExtensional?: boolean;
}

const LOOSE = { isLoose: true, rank: -2 };
const STRETCHING = [
  'extension',
  'extensional',
  'elongation',
  'elongational',
  'tensile',
  'uniaxial',
  'hencky',
];
const stretching = (...ends: string[]): string =>
  ends.flatMap((end) => STRETCHING.map((start) => start + end)).join(' ');

const SPELLINGS: [spellings: string, meaning: Meaning][] = [
  ['steptime', { name: 'time', rank: 1 }],
  ['time t elapsedtime elapsed', { name: 'time' }],
  ['runtime', { name: 'time', rank: -1 }],
  ['omega ω angularfrequency angfrequency angularfreq angfreq', { name: 'omega' }],
  ['w', { name: 'omega', ...LOOSE, rank: -0.5 }],
  ['frequency freq', { name: 'omega', rank: -1, needsUnit: true }],
  ['f', { name: 'omega', ...LOOSE, needsUnit: true }],
  ["storagemodulus elasticmodulus storage g' gp gprime", { name: 'storageModulus' }],
  ["lossmodulus viscousmodulus loss g'' gpp gdoubleprime gprimeprime", { name: 'lossModulus' }],
  ['shearstress', { name: 'stress.xy' }],
  ['stress', { name: 'stress.xy', followsFlow: true }],
  ['sigma σ tau τ', { name: 'stress.xy', followsFlow: true, ...LOOSE }],
  ['n1 firstnormalstressdifference 1stnormalstressdifference normalstressdifference', { name: 'N1' }],
  [`${stretching('stress')} sigmae σe`, { name: 'N1', isExtensional: true }],
  ['n2 secondnormalstressdifference 2ndnormalstressdifference', { name: 'N2' }],
  ['viscosity shearviscosity visc eta η', { name: 'viscosity' }],
  [`${stretching('viscosity')} etae ηe`, { name: 'viscosity', isExtensional: true }],
  ['psi1 ψ1 firstnormalstresscoefficient 1stnormalstresscoefficient', { name: 'psi1' }],
  ['shearrate shearstrainrate gdot gammadot γdot', { name: 'shearRate' }],
  [
    `${stretching('rate', 'strainrate')} edot epsdot epsilondot εdot`,
    { name: 'extensionRate', isExtensional: true },
  ],
  ['rate strainrate', { name: 'rate' }],
  ['oscillationstrain', { name: 'strain', rank: 1 }],
  ['strain shearstrain strainamplitude', { name: 'strain' }],
  [stretching('strain'), { name: 'strain', isExtensional: true }],
  ['gamma γ gamma0 γ0', { name: 'strain', ...LOOSE }],
  [
    'path pathid particle particleid track trackid trajectory trajectoryid streamline streamlineid',
    { name: 'path' },
  ],
  ['id', { name: 'path', ...LOOSE }],
];
const MEANINGS = new Map(
  SPELLINGS.flatMap(([spellings, meaning]) => spellings.split(' ').map((key) => [key, meaning] as const)),
);

/** A header without its case, spacing and punctuation. */
export function spellingOf(text: string): string {
  return text
    .replace(/[′’‘´`]/g, "'")
    .replace(/["″”“]/g, "''")
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll('\u0307', 'dot')
    .replace(/\((?:t|w|ω|omega)\)|[\s_.+()[\]{}-]/g, '');
}

const axesOf = (indices: string): string =>
  indices.replace(/[123uvw]/g, (index) => 'xyz'.charAt('123uvw'.indexOf(index) % 3));

function componentOf(spelling: string): Meaning | undefined {
  const stress = /^(?:(?:shear)?stress|sigma|tau|σ|τ|s)([xyz]{2}|[123]{2})$/.exec(spelling)?.[1];
  if (stress) {
    const [i = '', j = ''] = axesOf(stress);
    return i <= j ? { name: `stress.${i}${j}` as Name } : { name: `stress.${j}${i}` as Name, rank: -1 };
  }
  const gradient =
    /^(?:kappa|κ|k|l|grad[uv]|velocitygradient)([xyz123])([xyz123])$/.exec(spelling) ??
    /^([xyz])([xyz])$/.exec(spelling) ??
    /^[d∂](?:[uv](?=[xyz123]))?([uvwxyz123])\/?[d∂](?:x(?=[123]))?([xyz123])$/.exec(spelling);
  // dx/dy is a slope, and no velocity's.
  if (!gradient || /^[d∂][xyz123]/.test(spelling)) return undefined;
  return { name: `kappa.${axesOf(gradient.slice(1).join(''))}` as Name };
}

function lookUp(text: string): Meaning | undefined {
  // A capital T is more often the temperature.
  if (text === 'T') return { name: 'time', ...LOOSE };
  const spelling = spellingOf(text);
  return MEANINGS.get(spelling) ?? componentOf(spelling);
}

/** Also for a name with its symbol, as in Storage modulus G'. */
function meaningOf(text: string): Meaning | undefined {
  const whole = lookUp(text);
  if (whole) return whole;
  const [, words = '', symbol = ''] = /^(.*[^\s,]),?\s+(\S+)$/s.exec(text) ?? [];
  const meaning = lookUp(words);
  return meaning?.name === lookUp(symbol)?.name ? meaning : undefined;
}

export interface Heading {
  meaning?: Meaning;
  /** The header without its unit. */
  stem: string;
  unit?: string;
}

const LONGEST_HEADER = 200;
const BRACKETED = /^(.+?)[\s,/]*(?:\[([^[]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{]*)\})$/s;

/** The quantity and the unit in a header such as `time [s]`, `t / s`, `Time, s` or `time_s`. */
export function readHeading(header: string): Heading {
  if (header.length > LONGEST_HEADER) return { stem: header };
  const whole = meaningOf(header);
  if (whole) return { meaning: whole, stem: header };
  const [, stem, square, round, curly] = BRACKETED.exec(header) ?? [];
  if (stem) return { meaning: meaningOf(stem), stem, unit: (square ?? round ?? curly ?? '').trim() };
  for (const { 0: separator, index } of header.matchAll(/\s+in\s+|\s*[/,]\s*|[_.\s]+/g)) {
    const [stem, unit] = [header.slice(0, index), header.slice(index + separator.length)];
    const meaning = meaningOf(stem);
    // stress_1 is one of several stresses, and stress / strain is a ratio.
    if (!meaning || lookUp(unit) || (unit === '1' && meaning.name !== 'strain')) continue;
    if (isUnit(unit) || /, | \/ | in /.test(separator)) return { meaning, stem, unit };
  }
  return { stem: header };
}
