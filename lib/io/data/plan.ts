// Which quantity each column holds, and in which unit.
import { describeValue } from '../../case/validate.js';
import { DataFault } from './fault.js';
import type { Head } from './head.js';
import { dimensionOf, type Meaning, type Name, NAMES, readHeading, spellingOf } from './names.js';
import { isMissing, isNumber } from './numbers.js';
import { positionalName } from './reptate.js';
import { widthOf } from './rows.js';
import type { Flow, Format, Reading } from './types.js';
import { countsCycles, factorOf, isMilliOrMega, isPerTime, isUnit, withoutBrackets } from './units.js';

export interface ColumnPlan {
  /** Without a name, the column is kept under its header. */
  name?: Name;
  header: string;
  /** For a named column, the SI unit. */
  unit?: string;
  factor: number;
  isSkipped: boolean;
}

/** What the head says of a column. */
interface Claim {
  index: number;
  header: string;
  stem: string;
  meaning?: Meaning;
  unit?: string;
  /** The header's unit, if the row of units has one too. */
  otherUnit?: string;
  isSkipped?: boolean;
}

const CHOSEN = 10;
const OF_AN_INSTANT: (Name | undefined)[] = ['stress.xy', 'viscosity', 'shearRate'];

function claimOf({ header: headers, units }: Head, index: number): Claim {
  const header = String(headers?.cells[index] ?? '');
  const { meaning, stem, unit } = readHeading(header);
  const stated = withoutBrackets(String(units?.cells[index] ?? ''));
  if (stated === '') return { index, header, stem, meaning, unit: unit === '' ? undefined : unit };
  // Beside a row of units, the brackets of Stress (step) make it another quantity.
  if (unit && !isUnit(unit) && !isMissing(unit)) return { index, header, stem: header, unit: stated };
  return { index, header, stem, meaning, unit: stated, otherUnit: unit };
}

function flowOf(claims: Claim[], { first }: Head, format: Format): Flow | undefined {
  const has = (name: Name): boolean =>
    claims.some(({ meaning, index }) => meaning?.name === name && isNumber(first.cells[index]));
  if (format.program === 'RepTate') return format.flow;
  if (has('storageModulus') || has('lossModulus')) return 'oscillatory';
  if (claims.some(({ meaning }) => meaning?.isExtensional)) return has('shearRate') ? undefined : 'uniaxial';
  return format.program === 'TRIOS' && has('shearRate') ? 'shear' : format.flow;
}

/** What a header means in this table, which may be less than it means alone. */
function inContext(claim: Claim, claims: Claim[], { program, flow }: Format): Meaning | undefined {
  const { meaning, unit } = claim;
  if (!meaning) return undefined;
  const isForeign =
    unit !== undefined && !isMissing(unit) && factorOf(unit, dimensionOf(meaning.name)) === undefined;
  if (meaning.isLoose && isForeign && !isMilliOrMega(unit)) return undefined;
  if (meaning.isLoose && unit === undefined) {
    if (meaning.needsUnit && flow !== 'oscillatory') return undefined;
    if (meaning.name === 'time' && flow === 'oscillatory') return undefined;
  }
  if (flow === 'oscillatory' && OF_AN_INSTANT.includes(meaning.name)) {
    if (program === 'TRIOS' || claims.some(({ stem }) => spellingOf(stem) === 'oscillationstrain'))
      return undefined;
  }
  if (flow === 'uniaxial' && meaning.followsFlow) return { ...meaning, name: 'N1' };
  if (flow === 'uniaxial' && spellingOf(claim.stem) === 'gdot') return { name: 'extensionRate' };
  const isInCycles = meaning.name === 'omega' && unit !== undefined && countsCycles(unit);
  const isAngular = meaning.name === 'omega' && unit?.includes('rad') === true;
  const rank = isAngular ? 0 : (meaning.rank ?? 0);
  return { ...meaning, rank: rank - (isForeign && !isUnit(unit) ? 3 : isInCycles ? 1 : 0) };
}

function applyChoice(claims: Claim[], { settings: { columns }, used }: Reading): void {
  for (const claim of claims) {
    let choice: Name | null | undefined;
    if (Array.isArray(columns)) choice = columns[claim.index];
    else if (columns) {
      const key = [claim.header, claim.stem].find((text) => Object.hasOwn(columns, text));
      if (key === undefined) continue;
      used.headers.add(key);
      choice = columns[key];
    }
    if (choice === undefined) continue;
    claim.isSkipped = choice === null;
    claim.meaning = choice === null ? undefined : { name: choice, rank: CHOSEN };
  }
}

/** Leaves each name to one column. */
function settleRivals(claims: Claim[], line: number): void {
  const rankOf = ({ meaning }: Claim): number => meaning?.rank ?? 0;
  for (const name of NAMES) {
    const rivals = claims.filter(({ meaning }) => meaning?.name === name);
    const [winner, ...losers] = rivals.sort((a, b) => rankOf(b) - rankOf(a));
    if (winner && losers[0] && rankOf(winner) === rankOf(losers[0])) {
      const both = [winner, losers[0]].map(({ index, header }) => `${index + 1} (${describeValue(header)})`);
      const remedy = 'Choose one with `columns`, a list of names in which null skips a column';
      throw new DataFault(`columns ${both.join(' and ')} both hold ${name}. ${remedy}`, line);
    }
    for (const loser of losers) loser.meaning = undefined;
  }
}

function conversionOf(
  claim: Claim,
  { name, needsUnit }: Meaning,
  head: Head,
  format: Format,
  reading: Reading,
) {
  const dimension = dimensionOf(name);
  const given = reading.settings.columnUnits?.[name];
  if (given !== undefined) reading.used.units.add(name);
  const stated =
    claim.unit !== undefined && isMissing(claim.unit) && dimension !== '' ? undefined : claim.unit;
  const unit = given ?? stated ?? (format.program === 'RepTate' ? dimension : undefined);
  const refuse = (problem: string, example: string = dimension || '%'): never => {
    const remedy = `Give its unit with \`columnUnits\`, such as { '${name}': '${example}' }`;
    const line = (head.units ?? head.header ?? head.first).line;
    throw new DataFault(`${problem}. ${remedy}, or name the quantity with \`columns\``, line);
  };
  if (needsUnit && given === undefined && (unit === undefined || isPerTime(unit))) {
    refuse(`is ${describeValue(claim.header)} in Hz or in rad/s? The file does not say`, 'Hz');
  }
  if (unit === undefined) return { factor: 1 };
  const factor = factorOf(unit, dimension);
  if (factor === undefined) {
    const doubt = isMilliOrMega(unit) ? ', which may be milli (mPa) or mega (MPa)' : '';
    return refuse(`expected a unit of ${name}, got ${describeValue(unit)}${doubt}`);
  }
  const { otherUnit } = claim;
  if (
    given === undefined &&
    otherUnit &&
    !isMissing(otherUnit) &&
    factorOf(otherUnit, dimension) !== factor
  ) {
    refuse(`${name} is in ${describeValue(otherUnit)} by its header, and in ${describeValue(unit)} below it`);
  }
  return { factor, unit: dimension };
}

export function planColumns(
  head: Head,
  format: Format,
  reading: Reading,
): { plans: ColumnPlan[]; flow?: Flow } {
  const { header, first } = head;
  const { columns } = reading.settings;
  const listed = Array.isArray(columns) ? columns.length : 0;
  if (!header && listed === 0 && format.program !== 'RepTate') {
    throw new DataFault(
      'no header names these numbers: is the second column a viscosity or a stress, for example? ' +
        "Name them with `columns`, such as ['time', 'stress.xy']",
      first.line,
    );
  }
  const width = Math.max(widthOf(first), header ? widthOf(header) : 0, listed);
  const claims = Array.from({ length: width }, (_, index) => claimOf(head, index));
  const stated = flowOf(claims, head, format);
  for (const claim of claims) claim.meaning = inContext(claim, claims, { ...format, flow: stated });
  applyChoice(claims, reading);
  if (format.program === 'RepTate') {
    for (const claim of claims.filter(({ meaning, isSkipped }) => !meaning && !isSkipped)) {
      const taken = claims.map(({ meaning }) => meaning?.name);
      const name = positionalName(claim, format, taken, reading.settings);
      claim.meaning = name && { name };
    }
  }
  settleRivals(claims, (header ?? first).line);
  const plans = claims.map((claim): ColumnPlan => {
    const { meaning, header, unit, isSkipped = false } = claim;
    // The brackets of Tan(delta) hold no unit.
    const isOwnUnit = unit !== undefined && (isUnit(unit) || !header.endsWith(`(${unit})`));
    if (!meaning) return { header, unit: isOwnUnit ? unit : undefined, factor: 1, isSkipped };
    if (meaning.name === 'path') return { name: 'path', header, factor: 1, isSkipped };
    return { name: meaning.name, header, isSkipped, ...conversionOf(claim, meaning, head, format, reading) };
  });
  return { plans, flow: stated };
}
