// The SI unit of each quantity of a result, and of each setting of a case.

const UNITS: readonly (readonly [RegExp, string])[] = [
  [/^(stress\.|N[12]$|mean(ShearStress|N1)$|(storage|loss)Modulus)/, 'Pa'],
  [/^(viscosity|zeroShearViscosity)$/, 'Pa·s'],
  [/^(psi1|zeroShearPsi1)$/, 'Pa·s²'],
  [/^(time$|period$|stepSize|relaxationTime|longestRelaxationTime)/, 's'],
];

/** A measure of the microstructure keeps the model's own units, and has none here. */
export function unitOf(key: string): string | undefined {
  return UNITS.find(([pattern]) => pattern.test(key))?.[1];
}

const SETTING_UNITS = new Map([
  ['rate', '1/s'],
  ['omega', 'rad/s'],
  ['frequency', 'Hz'],
  ['time', 's'],
  ['modulus', 'Pa'],
  ['solventViscosity', 'Pa·s'],
]);

/** @param path Such as flow.rate or units.modes.0.time. */
export function unitOfSetting(path: string): string | undefined {
  return SETTING_UNITS.get(path.split('.').at(-1) ?? '');
}

/** Whether the modes of a material each add to it. */
export function isOfStress(key: string): boolean {
  return unitOf(key)?.startsWith('Pa') ?? false;
}
