import { feneP } from './fene-p.js';
import { fene } from './fene.js';
import { hookean } from './hookean.js';
import { newtonian } from './newtonian.js';

export const MODELS = [hookean, fene, feneP, newtonian] as const;
