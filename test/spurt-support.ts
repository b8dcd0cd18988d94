// The slit of Helzel and Otto (2006), with D_r = 0.001.
import { simulate } from '../lib/index.js';

export const SLIT = { type: 'spurt', Wi: 1000, modulus: 1, solventFraction: 1 };

export const inSlit = (flow, more) =>
  simulate({ model: { type: 'doi' }, flow: { ...SLIT, ...flow }, time: 'steady', probes: [0], ...more });

/** The forces, the kink and the velocity in the middle, from an independent solution of the flow curve. */
export const SLIT_STATES = [
  [[0.68], undefined, 0.00110917],
  [[0.8], 0.44394, 0.0119185],
  [[3, 0.8], 0.39725, 0.0174281],
];
