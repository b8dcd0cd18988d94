// The SI unit of each quantity of a result.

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

/** Whether the modes of a material each add to it. */
export function isOfStress(key: string): boolean {
  return unitOf(key)?.startsWith('Pa') ?? false;
}
