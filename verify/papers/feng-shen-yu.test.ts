import { simulate } from '../../lib/index.js';
import { weightedError } from '../../test/density-errors.js';
import { gradient, scaled } from '../../test/support.js';
import { relative, source } from '../figures.js';

const test = source('Feng, Shen and Yu');

test('Table 1', async ({ printed, misprinted }) => {
  for (const [degree, error] of [
    [10, 8.76e-2],
    [20, 1.1e-3],
    [30, 3.4e-6],
    [40, 3.41e-9],
  ])
    printed(
      `Table 1: the error of JG1 at degree ${degree}`,
      error,
      await weightedError('jg1', degree),
      relative(0.1),
    );
  const reason = 'Their (34) lacks the regularity at Q = 0. This is the best that the corrected basis allows';
  misprinted(
    'That of JGinf at degree 40',
    [6.3e-9, 3.9e-9],
    await weightedError('jginf', 40),
    relative(0.1),
    reason,
  );
});

test('Table 4', async ({ printed }) => {
  for (const [De, ofShear, ofNormal] of [
    [1, 3.305862e-3, 1.661804e-2],
    [2, 5.581815e-3, 3.619042e-2],
    [5, 8.305585e-3, 1.327803e-1],
    [10, 4.578891e-3, 6.120807e-1],
  ]) {
    const flow = gradient(
      scaled(
        [
          [1, 1, 0],
          [0, -1, 0],
          [0, 0, 0],
        ],
        De / 24,
      ),
    );
    const finalOf = async (type) => (await simulate({ model: { type, b: 12 }, flow, time: 'steady' })).final;
    const [ofClosure, exact] = [await finalOf('fene-p'), await finalOf('fene')];
    printed(
      `Table 4: FENE-P less FENE in the shear stress at De ${De}`,
      ofShear,
      ofClosure['stress.xy'] - exact['stress.xy'],
      relative(1e-4),
    );
    printed('The same in N1', ofNormal, ofClosure.N1 - exact.N1, relative(1e-4));
  }
});
