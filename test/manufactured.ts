// An exact, unsteady Oldroyd-B flow in the unit square. The velocity and the pressure are chosen, the stress
// is integrated along each particle's past, and the body force is what the momentum balance then lacks.
import { blockMeshes } from '../lib/flows/plane/plane-flow.js';
import { hookean } from '../lib/models/hookean.js';
import { linspace } from '../lib/numeric.js';
import { solveUnderForce } from './square-flows.js';

export const END = 0.5;
const gain = (time) => 60 * Math.sin(3 * time);
const gainRate = (time) => 180 * Math.cos(3 * time);

// The stream function is gain(t) f(x) f(y). These are f and its derivatives.
const f0 = (x) => (x * (1 - x)) ** 2;
const f1 = (x) => 2 * x * (1 - x) * (1 - 2 * x);
const f2 = (x) => 2 - 12 * x * (1 - x);
const f3 = (x) => 24 * x - 12;

const velocityAt = (x, y, time) => [gain(time) * f0(x) * f1(y), -gain(time) * f1(x) * f0(y)];
const pressureAt = (x, y, time) => time * (Math.sin(2 * x) * y - (1 - Math.cos(2)) / 4);

/**
 * Going back by the age s, a particle's place obeys dx/ds = -u, the deformation since then dF/ds = F kappa, and
 * the stress is the integral of exp(-s / Wi) F (kappa + kappa^T) F^T.
 */
function pastRates(state, age, time, Wi, rates) {
  const [x, y, a, b, c, d] = [state[0], state[1], state[2], state[3], state[4], state[5]];
  const g = gain(time - age);
  const [ux, uy, vx] = [g * f1(x) * f1(y), g * f0(x) * f2(y), -g * f2(x) * f0(y)];
  const [stretch, slide, memory] = [2 * ux, uy + vx, Math.exp(-age / Wi)];
  rates[0] = -g * f0(x) * f1(y);
  rates[1] = g * f1(x) * f0(y);
  rates[2] = a * ux + b * vx;
  rates[3] = a * uy - b * ux;
  rates[4] = c * ux + d * vx;
  rates[5] = c * uy - d * ux;
  rates[6] = memory * (stretch * (a * a - b * b) + 2 * slide * a * b);
  rates[7] = memory * (stretch * (c * c - d * d) + 2 * slide * c * d);
  rates[8] = memory * (stretch * (a * c - b * d) + slide * (a * d + b * c));
}

const RUNGE_KUTTA = { offsets: [0, 0.5, 0.5, 1], weights: [1 / 6, 1 / 3, 1 / 3, 1 / 6], steps: 12 };
const [state, stage, next, rates] = [0, 1, 2, 3].map(() => new Float64Array(9));

/** xx, yy and xy. */
function stressAt(x, y, time, Wi) {
  const { offsets, weights, steps } = RUNGE_KUTTA;
  const h = time / steps;
  next.set([x, y, 1, 0, 0, 1, 0, 0, 0]);
  for (let step = 0; step < steps; step++) {
    state.set(next);
    for (let k = 0; k < 4; k++) {
      for (let i = 0; i < 9; i++) stage[i] = state[i] + offsets[k] * h * rates[i];
      pastRates(stage, (step + offsets[k]) * h, time, Wi, rates);
      for (let i = 0; i < 9; i++) next[i] += weights[k] * h * rates[i];
    }
  }
  return [next[6], next[7], next[8]];
}

function forceAt(x, y, time, { Re, Wi, solventFraction }) {
  const delta = 1e-4;
  const [east, west] = [stressAt(x + delta, y, time, Wi), stressAt(x - delta, y, time, Wi)];
  const [north, south] = [stressAt(x, y + delta, time, Wi), stressAt(x, y - delta, time, Wi)];
  const pull = [east[0] - west[0] + north[2] - south[2], east[2] - west[2] + north[1] - south[1]];
  const g = gain(time);
  const [u, v] = velocityAt(x, y, time);
  const acceleration = [
    gainRate(time) * f0(x) * f1(y) + g * (u * f1(x) * f1(y) + v * f0(x) * f2(y)),
    -gainRate(time) * f1(x) * f0(y) - g * (u * f2(x) * f0(y) + v * f1(x) * f1(y)),
  ];
  const laplacian = [g * (f2(x) * f1(y) + f0(x) * f3(y)), -g * (f3(x) * f0(y) + f1(x) * f2(y))];
  const push = [2 * time * Math.cos(2 * x) * y, time * Math.sin(2 * x)];
  const modulus = (1 - solventFraction) / Wi;
  return [0, 1].map(
    (i) =>
      Re * acceleration[i] + push[i] - solventFraction * laplacian[i] - (modulus * pull[i]) / (2 * delta),
  );
}

/** The grid is warped, so that every cell is curved. */
function blocksAt(size) {
  const lines = [...linspace(0, 1, Math.round(4 / size) + 1)];
  const warp = (s, t) => 0.06 * Math.sin(Math.PI * s) * Math.sin(Math.PI * t);
  const sides = { left: 'wall', right: 'wall', top: 'wall', bottom: 'wall' };
  return [{ map: (s, t) => [s + warp(s, t), t - warp(s, 2 * t) / 2], s: lines, t: lines, sides }];
}

/** The velocity, the pressure and the stress at the nodes at the end: computed, and exact. */
export async function solveManufactured(fluid, refine, steps) {
  const { places, fields } = await solveUnderForce({
    shape: {
      ...blockMeshes(blocksAt),
      conditions: new Map([['wall', { kind: 'wall' }]]),
      forceAt: ([x, y], time) => forceAt(x, y, time, fluid),
    },
    field: hookean.methods.closure({ dim: 2 }, {}).settings,
    ...{ fluid, refine, steps, time: END },
  });
  const computed = (...keys) => places.flatMap((_, node) => keys.map((key) => fields[key][node]));
  const exact = (valueAt) => places.flatMap(([x, y]) => valueAt(x, y, END, fluid.Wi));
  return {
    velocity: { computed: computed('velocity.x', 'velocity.y'), exact: exact(velocityAt) },
    pressure: { computed: computed('pressure'), exact: exact(pressureAt) },
    stress: { computed: computed('stress.xx', 'stress.yy', 'stress.xy'), exact: exact(stressAt) },
  };
}

const distance = (a, b) =>
  Math.sqrt(a.reduce((total, value, i) => total + (value - b[i]) ** 2, 0) / a.length);
const forEachQuantity = (valueOf) =>
  Object.fromEntries(['velocity', 'pressure', 'stress'].map((key) => [key, valueOf(key)]));

/** From the errors on a mesh and on one with cells of half the size. */
export async function orderInSpace(fluid, refine, steps) {
  const runs = [
    await solveManufactured(fluid, refine, steps),
    await solveManufactured(fluid, refine + 1, steps),
  ];
  const errorOf = ({ computed, exact }) => distance(computed, exact);
  return forEachQuantity((key) => Math.log2(errorOf(runs[0][key]) / errorOf(runs[1][key])));
}

/** From the changes as the step is halved twice on one mesh, whose own error then cancels. */
export async function orderInTime(fluid, refine, steps) {
  const runs = [];
  for (const factor of [1, 2, 4]) runs.push(await solveManufactured(fluid, refine, factor * steps));
  const changeAfter = (i, key) => distance(runs[i][key].computed, runs[i + 1][key].computed);
  return forEachQuantity((key) => Math.log2(changeAfter(0, key) / changeAfter(1, key)));
}
