// The choice of native/meshless/ in place of finite elements, for half a channel that runs along x.
import { oneOf } from '../../case/fields.js';
import type { Block } from '../../mesh/blocks.js';
import type { Domain } from './domain.js';

export const solver = oneOf(['elements', 'meshless'])
  .optional()
  .describe('Finite elements, the default, or radial basis function networks on subdomains');

/** A subdomain's matrices are dense, so it is kept narrow. Any narrower, and it could not meet both its neighbours. */
const COLUMNS_PER_SUBDOMAIN = 3;

/** Each block is cut along its own lines, so that no subdomain spans a step. */
export function subdomainsOf(blocksAt: (size: number) => Block[]): Pick<Domain, 'cutsAt'> {
  const cutsOf = ({ s }: Block): number[] => {
    const count = Math.max(1, Math.floor((s.length - 1) / COLUMNS_PER_SUBDOMAIN));
    return Array.from({ length: count + 1 }, (_, i) => s[Math.round((i * (s.length - 1)) / count)] ?? NaN);
  };
  return { cutsAt: (refine) => [...new Set(blocksAt(2 ** -refine).flatMap(cutsOf))].sort((a, b) => a - b) };
}
