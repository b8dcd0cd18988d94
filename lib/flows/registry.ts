import { CHANNEL_FLOWS } from './channel/index.js';
import { confinedPoiseuille } from './confined/index.js';
import { history } from './history/index.js';
import { nematicCouette } from './nematic/index.js';
import { PLANE_FLOWS } from './plane/index.js';
import { SIMPLE_FLOWS } from './simple-flows.js';
import { spurt } from './spurt/index.js';
import { steps } from './steps.js';

export const FLOWS = [
  ...SIMPLE_FLOWS,
  steps,
  history,
  ...CHANNEL_FLOWS,
  spurt,
  confinedPoiseuille,
  nematicCouette,
  ...PLANE_FLOWS,
] as const;

export function isPlaneFlow(type: unknown): boolean {
  return PLANE_FLOWS.some(({ schema }) => schema.shape.type.value === type);
}
