import { simulate } from '../../lib/index.js';
import { example } from '../../test/example-cases.js';
import { absolute, source } from '../figures.js';

const test = source('Tran, Phillips and Tran-Cong');

// They print no values to meet, so finite elements stand in.
test('the 10:1 contraction', async ({ unprinted }) => {
  const { flow, ...rest } = example('meshless-contraction');
  const run = (solver, tolerance) =>
    simulate({
      ...rest,
      model: { type: 'fene-p', b: 50 },
      flow: { ...flow, refine: undefined, solver },
      method: { type: 'closure', stepTolerance: 1e-4 },
      tolerance,
    });
  const [meshless, elements] = [await run('meshless', 0.25), await run('elements', 0.05)];
  rest.probes.forEach((place, i) => {
    const [computed, expected] = [meshless, elements].map(({ probes }) => probes['velocity.x'][i]);
    const bound = meshless.error['velocity.x'] + elements.error['velocity.x'];
    unprinted(
      `The velocity at (${place.join(', ')}) in their contraction`,
      Number(expected.toPrecision(4)),
      computed,
      absolute(bound, 'the two `error`s'),
    );
  });
});
