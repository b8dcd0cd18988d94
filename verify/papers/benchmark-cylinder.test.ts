import { CYLINDER_DRAG, expectCylinderDrag } from '../../test/plane-benchmarks.js';
import { relative, source } from '../figures.js';

const test = source('Benchmark: Hulsen, Fattal and Kupferman');

test('the cylinder', async ({ printed }) => {
  for (const [Wi, drag] of CYLINDER_DRAG)
    printed(
      `The drag of Oldroyd-B on the cylinder at Wi ${Wi}`,
      drag,
      (await expectCylinderDrag(Wi)).final.drag,
      relative(1e-3),
    );
});
