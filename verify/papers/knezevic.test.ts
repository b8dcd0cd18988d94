import { TABLE_1, expectTableRow, scratchFolder } from '../../test/reduction-support.js';
import { atMost, relative, source } from '../figures.js';

const test = source('Knezevic');

const pathOf = scratchFolder();

test('Table 1', async ({ printed }) => {
  for (const row of TABLE_1) {
    const [coupling, modes, ofEstimate, ofError] = row;
    const [estimate, error] = await expectTableRow(row, pathOf('table.rkm'));
    printed(
      `Table 1: the error at c = ${coupling} with ${modes} modes`,
      ofError,
      error,
      modes === 10 ? relative(0.1) : atMost(2),
    );
    printed('Its estimate', ofEstimate, estimate, atMost(2));
  }
});
