import fc from 'fast-check';
import { expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { confined } from '../test/confined-support.js';
import { SAMPLING_SLACK, expectAgreement, expectWithin, fene, logUniform, uniform } from '../test/support.js';
import { study } from './study.js';

it('Brownian dynamics has the steady flow at confinement 0.2', async () => {
  const input = { ...confined(0.2), time: 'steady', probes: [0, 1] };
  const [sampled, exact] = [
    await simulate({ ...input, method: { type: 'brownian' } }),
    await simulate(input),
  ];
  expectAgreement(sampled, exact, SAMPLING_SLACK);
  console.log(
    ['flowRate', 'springStress.xx'].map((key) => [sampled.final[key], sampled.error[key]]),
    sampled.info.seconds,
  );
  expectWithin(sampled.final.flowRate, exact.final.flowRate, 0.02 * exact.final.flowRate);
});

it('has the trends that Lozinski, Owens and Fang describe', async () => {
  const run = (input) => simulate({ ...input, time: 'steady', probes: [0, 0.2], tolerance: 0.03 });
  // A greater force flattens the profile near the centre line.
  const bluntness = ({ final }) => final['velocity.x@0.2'] / final['velocity.x@0'];
  const mild = await run(confined(0.2));
  expect(bluntness(await run(confined(0.2, { force: 10 })))).toBeGreaterThan(bluntness(mild));
  const { final } = await run({ ...confined(0.2), model: { type: 'hookean', dim: 2 } });
  expect(mild.final.flowRate).toBeGreaterThan(final.flowRate);
  expect(mild.final['springStress.xx']).toBeLessThan(final['springStress.xx']);
});

it('errors in random cases', () => {
  const flows = fc.record({
    confinement: logUniform(0.15, 4),
    force: uniform(-2, 2),
    solventViscosity: logUniform(0.2, 3),
  });
  const cases = fc.record({
    model: logUniform(3, 100).map((b) => fene(b, 2)),
    flow: flows.map((flow) => confined(flow.confinement, flow).flow),
    time: fc.oneof(logUniform(0.05, 2), fc.constant('steady')),
    probes: fc.constant([0, 0.9, 1]),
    tolerance: logUniform(1e-3, 2e-2),
  });
  const finer = (_, { case: { flow, method, ...rest } }) => ({
    ...rest,
    flow: { ...flow, modes: flow.modes + 6, ...(flow.steps && { steps: 4 * flow.steps }) },
    method: { ...method, degree: method.degree + 4 },
  });
  return study('confined', cases, 40, finer);
});
