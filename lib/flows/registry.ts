import { SIMPLE_FLOWS } from './simple-flows.js';
import { steps } from './steps.js';

export const FLOWS = [...SIMPLE_FLOWS, steps] as const;
