import { simulate } from '../../lib/index.js';
import { YU_DU_LIU_CAVITY } from '../../test/cavity-support.js';
import { largest, shear } from '../../test/support.js';
import { absolute, atMost, source } from '../figures.js';

const test = source('Yu, Du and Liu');

test('steady shear', async ({ unprinted }) => {
  for (const [rate, ofClosure, ofFene] of [
    [0.3, 0.28803787, 0.28759586],
    [2, 2.09446954, 1.74508045],
  ]) {
    const stressOf = async (type) =>
      (
        await simulate({
          model: { type, b: 100, dim: 2 },
          flow: shear(rate),
          time: 'steady',
          tolerance: 1e-9,
        })
      ).final['stress.xy'];
    unprinted(
      `The closure's shear stress at rate ${rate}`,
      ofClosure,
      await stressOf('fene-yu-du-liu'),
      absolute(2e-8),
    );
    unprinted('That of FENE', ofFene, await stressOf('fene'), absolute(2e-8));
  }
});

// Their reference is the mean of 100 runs, whose standard error is a tenth of the spread that they print.
test('Table 5.1', async ({ printed }) => {
  const quantitiesBy = async (type, method) => {
    const { mesh, snapshots } = await simulate({
      ...YU_DU_LIU_CAVITY,
      model: { type, b: 100, dim: 2 },
      method,
    });
    // At the nodes that their grid has off the lid.
    const at = (key) => [...snapshots[0].fields[key].filter((_, node) => mesh.nodes[2 * node + 1] <= 0.98)];
    const ofTensor = (name, isotropic) => {
      const [xx, yy, xy] = ['xx', 'yy', 'xy'].map((component) => at(`${name}.${component}`));
      return [xx.map((value, i) => value + yy[i] + 2 * isotropic), xx.map((value, i) => value - yy[i]), xy];
    };
    return [at('streamFunction'), ...ofTensor('conformation', 0), ...ofTensor('stress', 1)];
  };
  const ofClosure = await quantitiesBy('fene-yu-du-liu', { type: 'closure', stepTolerance: 1e-4 });
  const exact = await quantitiesBy('fene', { type: 'spectral', degree: 20, weightExponent: 20 });
  const TABLE = [
    ['the stream function', 1.1, 2.7],
    ['tr C', 1.4, 12.7],
    ['C_xx − C_yy', 1.1, 19.5],
    ['C_xy', 2.7, 26],
    ['tr stress', 0.9, 13.7],
    ['N1', 1.5, 20.2],
    ['stress.xy', 2.7, 25.8],
  ];
  TABLE.forEach(([name, error, spread], k) => {
    const computed = (100 * largest(exact[k].map((value, i) => value - ofClosure[k][i]))) / largest(exact[k]);
    const tolerance = spread / 10 > error ? absolute(spread / 10, 'their standard error') : atMost(2);
    printed(`Table 5.1: the closure's error in ${name}, in per cent`, error, computed, tolerance);
  });
});
