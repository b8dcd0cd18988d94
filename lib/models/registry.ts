import { feneP } from './fene-p.js';
import { fene } from './fene.js';
import { hookean } from './hookean.js';

export const MODELS = [hookean, fene, feneP] as const;
