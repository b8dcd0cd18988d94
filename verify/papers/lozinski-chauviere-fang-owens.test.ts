import { simulate } from '../../lib/index.js';
import { ottinger } from '../../test/melt-support.js';
import { shear } from '../../test/support.js';
import { absolute, relative, source } from '../figures.js';

const test = source('Lozinski et al. (2003)');

test('Table I', async ({ misprinted }) => {
  const { final } = await simulate({ model: ottinger(), flow: shear(3), time: 'steady', tolerance: 1e-11 });
  const reason = 'Its finest row has rounding in the last three digits; the rows at 16 to 24 agree';
  misprinted(
    'Table I: the shear stress at rate 3',
    [0.511583481521253, 0.51158348152107],
    final['stress.xy'],
    absolute(1e-11),
    reason,
  );
});

test('extension and the linear limit', async ({ unprinted }) => {
  const { final, properties } = await simulate({
    model: ottinger(),
    flow: { type: 'uniaxial', rate: 300 },
    time: 'steady',
  });
  unprinted('Figure 9: N1 at the uniaxial rate 300', 10589.09, final.N1, relative(2e-6));
  unprinted('The stretch there', 19.13925, final.stretch, relative(2e-6));
  unprinted('The viscosity at rest', 0.4161226888, properties.zeroShearViscosity, absolute(1e-10));
});
