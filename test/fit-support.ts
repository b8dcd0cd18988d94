import { writeFileSync } from 'node:fs';

import fc from 'fast-check';

import { uniform } from './support.js';

export const logSpaced = (first, last, count) =>
  Array.from({ length: count }, (_, i) => first * (last / first) ** (i / (count - 1)));

export function writeTable(file, header, rows) {
  writeFileSync(file, `${[header, ...rows].map((row) => row.join()).join('\n')}\n`);
  return file;
}

/** Returns a function that gives the next standard Gaussian number. */
export function gaussians(seed) {
  const shares = fc.sample(uniform(1e-7, 1), { seed, numRuns: 2000, unbiased: true });
  return () => Math.sqrt(-2 * Math.log(shares.pop())) * Math.cos(2 * Math.PI * shares.pop());
}

/** The exact responses of Maxwell modes with a solvent. */
export function maxwell(modes, solventViscosity = 0) {
  const total = (term) => modes.reduce((sum, { time, modulus }) => sum + modulus * term(time), 0);
  return {
    viscosity: (t) => solventViscosity + total((time) => time * (1 - Math.exp(-t / time))),
    storage: (omega) => total((time) => (omega * time) ** 2 / (1 + (omega * time) ** 2)),
    loss: (omega) => solventViscosity * omega + total((time) => (omega * time) / (1 + (omega * time) ** 2)),
  };
}

/** The steady shear viscosity of FENE-P dumbbells, from the cubic of their stiffness (Bird and others, 1987). */
export function peterlinViscosity(b, weissenberg) {
  let stiffness = 1 + weissenberg + 3 / b;
  for (let i = 0; i < 100; i++) {
    const excess = stiffness - 1 - (3 + (2 * weissenberg ** 2) / stiffness ** 2) / b;
    stiffness -= excess / (1 + (4 * weissenberg ** 2) / (b * stiffness ** 3));
  }
  return 1 / stiffness;
}
