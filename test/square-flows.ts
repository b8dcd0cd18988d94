// Plane flows in the unit square under a body force that no case can give.
import { blockMeshes, planeFlow } from '../lib/flows/plane/plane-flow.js';
import { rectangle } from '../lib/mesh/blocks.js';
import { hookean } from '../lib/models/hookean.js';
import { linspace } from '../lib/numeric.js';
import { rootMeanSquare } from './support.js';

/** The fields at the nodes at the end, for 2D Hookean dumbbells with the settings `field`. */
export async function solveUnderForce({ shape, fluid, field, refine, time, steps }) {
  const domain = {
    loads: [],
    gauges: [],
    warnings: [],
    isHalf: false,
    view: [0, 1, 0, 1],
    shearRate: 8,
    longestStep: 1,
    ...shape,
  };
  const flow = planeFlow({ type: 'forced', ...fluid }, hookean.create({ dim: 2 }, {}), domain);
  const experiment = flow.plan({ time, samples: 2, snapshots: 1 }, { tolerance: 1e-7, isSampled: false });
  const resolution = { space: refine, time: time / steps };
  const settings = {
    ...field,
    points: experiment.pointsAt(resolution),
    stepTolerance: 1e-9,
    rheometer: false,
  };
  const survey = await experiment.run(
    resolution,
    { field: settings, options: { threads: 1 } },
    () => undefined,
  );
  const { mesh, snapshots } = experiment.present(survey, resolution);
  const places = Array.from({ length: mesh.nodes.length / 2 }, (_, i) =>
    mesh.nodes.subarray(2 * i, 2 * i + 2),
  );
  return { places, fields: snapshots[0].fields };
}

/** By Hermite functions, between walls at y = 0 and 1, and periodic in x. */
export function solveOnSquare({ cells, degree, forceAt, startForceAt, ...run }) {
  const lines = [...linspace(0, 1, cells + 1)];
  const sides = { left: 'left', right: 'right', top: 'wall', bottom: 'wall' };
  const conditions = new Map([
    ['wall', { kind: 'wall' }],
    ['left', { kind: 'periodic', partner: 'right' }],
    ['right', { kind: 'periodic', partner: 'left' }],
  ]);
  const shape = { ...blockMeshes(() => [rectangle(lines, lines, sides)]), conditions, forceAt, startForceAt };
  const field = { ...hookean.methods.hermite({ dim: 2 }, {}).settings, degree, alpha: 0.5, dt: 0 };
  return solveUnderForce({ ...run, shape, field, refine: 0 });
}

/** Experiment 5 of Mizerová and She (2018): the relative errors of u, of u in H¹, and of C_xx, C_xy and C_yy. */
export async function poiseuilleErrors(cells, degree) {
  const { places, fields } = await solveOnSquare({
    fluid: { Re: 1, Wi: 0.5, solventFraction: 0.5 },
    forceAt: (_, time) => [2 - Math.exp(-2 * time), 0],
    startForceAt: () => [2, 0],
    ...{ cells, degree, steps: cells, time: 1 },
  });
  const decay = Math.exp(-2);
  const exactAt = {
    'velocity.x': (y) => y * (1 - y),
    vorticity: (y) => 2 * y - 1,
    'conformation.xx': (y) => 1 + ((1 - 2 * y) ** 2 * (1 - 3 * decay)) / 2,
    'conformation.xy': (y) => ((1 - 2 * y) * (1 - decay)) / 2,
    'conformation.yy': () => 1,
  };
  const normOf = (keys, valueOf) =>
    Math.hypot(
      ...keys.map((key) =>
        rootMeanSquare(places.map(([, y], node) => valueOf(exactAt[key](y), fields[key][node]))),
      ),
    );
  const errorOf = (...keys) =>
    normOf(keys, (exact, computed) => computed - exact) / normOf(keys, (exact) => exact);
  return [
    errorOf('velocity.x'),
    errorOf('velocity.x', 'vorticity'),
    ...['xx', 'xy', 'yy'].map((name) => errorOf(`conformation.${name}`)),
  ];
}
