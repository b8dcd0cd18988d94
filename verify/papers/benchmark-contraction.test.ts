import { CONTRACTION, expectContraction } from '../../test/plane-benchmarks.js';
import { relative, source } from '../figures.js';

const test = source('Benchmark: Alves, Oliveira and Pinho');

test('the contraction', async ({ printed }) => {
  for (const [Wi, [length]] of CONTRACTION)
    printed(
      `The vortex of Oldroyd-B in the 4:1 contraction at Wi ${Wi}`,
      length,
      (await expectContraction(Wi)).final.vortexLength,
      relative(Wi === 0 ? 0.01 : 0.03),
    );
});
