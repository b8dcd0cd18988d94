// The Couette cell of Zhou, Forest and Wang (2005), with their parameters.
import { simulate } from '../lib/index.js';
import { largest } from './support.js';

export const NEMATIC = { type: 'doi', U: 6 };
export const spectral = (degree) => ({ type: 'spectral', degree });

export const cell = (flow, more) =>
  simulate({
    model: NEMATIC,
    flow: { type: 'nematic-couette', anisotropy: 0.5, ...flow },
    time: 'steady',
    probes: [0],
    ...more,
  });

/** As in their Table 2: of <uu> at the nodes of their coarsest mesh, from three even meshes, with steps in proportion. */
export async function orderOfCell(Er, fewestPoints) {
  const valuesAt = async (cells) => {
    const flow = { Er, De: 0.1, mesh: 'uniform', order: 4, points: cells + 1, dt: 0.4 / cells };
    const more = { time: 0.1, samples: 2, probes: [0, 0.2, 0.4, 0.6, 0.8], method: spectral(10) };
    return [...(await cell(flow, more)).probes['orientation.xy']];
  };
  const cells = fewestPoints - 1;
  const [coarse, fine, finest] = [
    await valuesAt(cells),
    await valuesAt(2 * cells),
    await valuesAt(4 * cells),
  ];
  const gap = (first, second) => largest(first.map((value, i) => value - second[i]));
  return Math.log2(gap(coarse, fine) / gap(fine, finest));
}
