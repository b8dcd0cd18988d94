import { simulate } from '../../lib/index.js';
import { example } from '../../test/example-cases.js';
import { fene } from '../../test/support.js';
import { above, source } from '../figures.js';

const test = source('Wapperom, Keunings and Legat');

// They print trends, and no values to meet.
test('the bearing', async ({ printed }) => {
  const key = 'N1@2.25:0';
  const [ofClosure, exact] = [
    await simulate(example('bearing')),
    await simulate({ ...example('bearing'), model: fene(50) }),
  ];
  const least =
    (Math.abs(ofClosure.final[key]) - 10 * ofClosure.error[key]) /
    (Math.abs(exact.final[key]) + 10 * exact.error[key]);
  printed('N1 of FENE-P over that of FENE in the narrow gap, less ten times their errors', 1, least, above);
});
