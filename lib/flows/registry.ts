import { CHANNEL_FLOWS } from './channel/index.js';
import { SIMPLE_FLOWS } from './simple-flows.js';
import { steps } from './steps.js';

export const FLOWS = [...SIMPLE_FLOWS, steps, ...CHANNEL_FLOWS] as const;
