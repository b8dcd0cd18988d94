// Rods and fibres in latitude-longitude cells (Helzel and Otto, 2006).
import { unexpected } from '../../case/validate.js';
import type { Rods } from '../../models/rods.js';
import { checkMemory } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import { likelyRodDegree } from '../rod-resolution.js';
import type { Spec, Volumes } from './schema.js';

export function rodVolumes({ scheme, dt }: Spec, rods: Rods): Volumes {
  if (scheme !== undefined) throw unexpected('method.scheme', 'none but for dumbbells with dim 2', scheme);
  if (dt !== undefined) throw unexpected('method.dt', 'none for this model', dt);
  return {
    order: 2,
    steadySolve: 'none',
    costOfOscillation: 1,
    outgrowsDivergence: false,
    inField: { cells: 0, first: 1, factor: 1.5 },
    firstCells: (stages) => likelyRodDegree(rods, stages, 3),
    gridOf(cells, isPlanar) {
      const isHalved = isPlanar && at(rods.start, 4) === 0 && at(rods.start, 5) === 0;
      const unknowns = rods.law.dim === 2 ? cells : (cells * cells) / (isHalved ? 2 : 1);
      // The waves round a ring, and with tubes the coupling of the rings.
      checkMemory('method.cells', 8 * cells * (4 * cells + (rods.law.tube ? unknowns / 4 : 0)));
      return {
        settings: { ...rods.settings, kernel: 'finite-volume', cells, planar: isHalved },
        unknowns,
        secondsPerStep: 2e-6 + unknowns * (1e-8 + 2e-10 * cells),
      };
    },
  };
}
