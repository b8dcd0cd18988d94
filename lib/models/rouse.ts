// The normal modes of a chain of Hookean springs (Rouse, 1953), each of which is a Hookean dumbbell.
import type { KernelSupport, Extra } from './model.js';

/** The relaxation time of mode p, from 1 to beads - 1. */
export function rouseTime(beads: number, mode = 1): number {
  // (1 - cos) would lose digits for a long chain, and sin² is not exactly 1/2 for a dumbbell.
  return 2 * mode === beads ? 1 : 1 / (2 * Math.sin((mode * Math.PI) / (2 * beads)) ** 2);
}

/** Mode p has the share sqrt(2 / beads) sin(i p pi / beads) of spring i. */
export function rouseModes(beads: number, dim: number, extras: readonly Extra[]): KernelSupport {
  const modes = Array.from({ length: beads - 1 }, (_, i) => i + 1);
  const weightOf = (tensor: string, mode: number): number => {
    if (tensor === 'gyration') return rouseTime(beads, mode) / (2 * beads);
    if (tensor === 'endToEnd') return (mode % 2) * (2 / beads) * (2 * rouseTime(beads, mode) - 1);
    return 1 / modes.length;
  };
  const tensors = ['conformation', ...extras.map(({ name }) => name)];
  return {
    settings: {
      kernel: 'peterlin-modes',
      dim,
      b: Infinity,
      modeTimes: Float64Array.from(modes, (mode) => rouseTime(beads, mode)),
      modeWeights: Float64Array.from(
        tensors.flatMap((tensor) => modes.map((mode) => weightOf(tensor, mode))),
      ),
    },
  };
}
