import { simulate } from '../../lib/index.js';
import { STEADY_TABLE, confined } from '../../test/confined-support.js';
import { relative, source } from '../figures.js';

const test = source('Lozinski, Owens and Fang');

test('steady flows', async ({ unprinted }) => {
  for (const [confinement, [, flowRate, , atWall]] of STEADY_TABLE) {
    const { final } = await simulate({ ...confined(confinement), time: 'steady', probes: [0, 1] });
    unprinted(`The flow rate at confinement ${confinement}`, flowRate, final.flowRate, relative(1e-3));
    if (confinement > 0)
      unprinted('The density at the wall there', atWall, final['density@1'], relative(1e-3));
  }
});
