// Trained models against our own spectral field, and the growth of PGD's cost.
import { createField, train } from '../dist/index.js';
import { Formula } from '../dist/native/formula.js';
import { runAlone } from './plane.js';
import { against, report } from './report.js';
import { compare, scratchPath, timeOurs } from './timing.js';

/** @typedef {import('../dist/index.js').FieldSpec} FieldSpec */
/** @typedef {(point: number, time: number) => number[]} GradientAt The xx, xy and yx entries. */

const TOLERANCE = 1e-3;
const RUN = { points: 512, steps: 250, dt: 0.02 };
const ONE_THREAD = { threads: 1 };

/**
 * A smooth signal from -1 to 1, which differs from point to point.
 * @param {number} point
 * @param {number} time
 */
const signal = (point, time) =>
  Math.tanh(2 * Math.sin(point + time * (1 + Math.sin(3 * point))) + Math.sin(2 * point + 2.3 * time));

/**
 * The seconds of the steps alone, and the stress at every tenth.
 * @param {Omit<FieldSpec, 'points'>} spec
 * @param {Float64Array[]} gradients
 */
async function march(spec, gradients) {
  const field = createField({ ...spec, points: RUN.points }, ONE_THREAD);
  await field.advance(new Float64Array(9 * RUN.points), RUN.dt);
  const stresses = [];
  const start = performance.now();
  for (const [step, kappa] of gradients.entries()) {
    await field.advance(kappa, RUN.dt);
    if (step % 10 === 9) stresses.push(field.stress.slice());
  }
  const seconds = (performance.now() - start) / 1000;
  field.dispose();
  return { seconds, stresses, value: Math.max(...field.stress) };
}

/**
 * The worst of any point, relative to its own peak.
 * @param {Float64Array[]} stresses
 * @param {Float64Array[]} exact
 */
function errorOf(stresses, exact) {
  const errors = Array.from({ length: RUN.points }, (_, point) => {
    const of = (/** @type {Float64Array[]} */ all) =>
      all.flatMap((one) => [...one.subarray(6 * point, 6 * point + 6)]);
    const [own, wanted] = [of(stresses), of(exact)];
    return (
      Math.max(...own.map((value, i) => Math.abs(value - (wanted[i] ?? NaN)))) /
      Math.max(...wanted.map(Math.abs))
    );
  });
  return Math.max(...errors);
}

/**
 * The spectral field is given the lowest degree at which any of three weights meets the tolerance.
 * @param {string} name
 * @param {import('../dist/index.js').TrainingSpec} training
 * @param {GradientAt} gradientAt
 * @param {{ least?: number }} aim
 */
async function trainedField(name, training, gradientAt, aim) {
  const { model } = training;
  const file = scratchPath('field.rkm');
  const { levels, base, seconds } = await train(training, file);
  const gradients = Array.from({ length: RUN.steps }, (_, step) => {
    const kappa = new Float64Array(9 * RUN.points);
    for (let point = 0; point < RUN.points; point++) {
      const [xx = 0, xy = 0, yx = 0] = gradientAt(point, step * RUN.dt);
      kappa.set([xx, xy, 0, yx, -xx], 9 * point);
    }
    return kappa;
  });
  const spectral = (
    /** @type {number} */ degree,
    /** @type {number} */ weightExponent,
    stepTolerance = TOLERANCE / 5,
  ) => ({
    model,
    method: /** @type {const} */ ({ type: 'spectral', degree, weightExponent, stepTolerance, planar: true }),
  });
  const exact = (await march(spectral(base.degree + 8, 2, 1e-6), gradients)).stresses;
  const errorBy = (/** @type {Omit<FieldSpec, 'points'>} */ spec) =>
    march(spec, gradients).then(
      ({ stresses }) => errorOf(stresses, exact),
      () => Infinity,
    );
  const cheapest = async () => {
    for (let degree = 6; ; degree += 2) {
      for (const weight of [0.5, 2, 5])
        if ((await errorBy(spectral(degree, weight))) <= TOLERANCE) return spectral(degree, weight);
    }
  };
  const peer = await cheapest();
  const reduced = { model, method: /** @type {const} */ ({ type: 'pod', file }) };
  const times = await compare(
    () => march(peer, gradients),
    () => march(reduced, gradients),
    2 * TOLERANCE,
  );
  report(
    `trained FENE field, ${name}`,
    against(times, 1e9 / (RUN.points * RUN.steps), 'ns'),
    times.ratio,
    aim,
  );
  report(
    `  ${String(levels[0]?.modes)} modes against degree ${peer.method.degree}: its error`,
    `trained in ${seconds.toFixed(1)} s`,
    await errorBy(reduced),
    { most: TOLERANCE },
  );
}

async function fields() {
  for (const [b, rate] of /** @type {const} */ ([
    [10, 5],
    [50, 10],
  ])) {
    // prettier-ignore
    const shear = (/** @type {number} */ share) => /** @type {const} */ ({ type: 'shear', rate: share * rate });
    const steps = [1, -1, 0, -1, 1].map((share) => ({ flow: shear(share), duration: 2.5 }));
    const flows = [{ flow: shear(1), time: 12.5 }, { flow: { type: /** @type {const} */ ('steps'), steps } }];
    const training = { model: { type: /** @type {const} */ ('fene'), b }, flows };
    await trainedField(
      `b ${b}, shear to ${rate}`,
      training,
      (point, time) => [0, rate * signal(point, time)],
      { least: 10 },
    );
  }
  /** @type {GradientAt} */
  const turning = (point, time) => {
    // As on a curved streamline, the fluid turns with the shear.
    const [rate, spin] = [5 * signal(point, time), Math.sin(7 * point)];
    const angle = point + spin * time;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    return [-rate * sin * cos, rate * cos * cos - spin, spin - rate * sin * sin];
  };
  const range = { rate: 5, stretchRate: 0.3 };
  await trainedField(
    'b 50, turning shear to 5',
    { model: { type: 'fene', b: 50 }, method: { type: 'pod', planar: true }, range },
    turning,
    { least: 10 },
  );
}

async function cylinder() {
  const file = scratchPath('cylinder.rkm');
  const model = /** @type {const} */ ({ type: 'fene', b: 10 });
  const flow = /** @type {const} */ ({ type: 'cylinder', Wi: 0.6 });
  const { seconds } = await train({ model, flows: [{ flow }] }, file);
  const by = (/** @type {NonNullable<FieldSpec['method']>} */ method) => () =>
    runAlone({ model, flow, time: 'steady', method }).seconds;
  const [baseline, ours] = [by({ type: 'spectral' })(), by({ type: 'pod', file })()];
  report(
    `the cylinder, whole; trained in ${seconds.toFixed(1)} s`,
    against({ baseline, ours }, 1, 's'),
    baseline / ours,
  );
}

async function poisson() {
  const solve = (/** @type {number} */ dimensions, /** @type {number} */ cells) => () =>
    timeOurs(async () => {
      const sources = Float64Array.from(
        { length: cells - 1 },
        (_, i) => -Math.sin((2 * Math.PI * (i + 1)) / cells),
      );
      const settings = {
        formula: 'hypercube',
        dimensions,
        cells,
        reach: Math.PI,
        sources,
        time: 0,
        threshold: 1e-6,
        node: 0.75 * cells,
      };
      return dimensions * ((await new Formula(ONE_THREAD, 'problem').valuesOf(settings))[1] ?? NaN);
    });
  for (const [name, small] of /** @type {const} */ ([
    ['dimensions', solve(10, 1000)],
    ['nodes', solve(100, 100)],
  ])) {
    // prettier-ignore
    const times = await compare(solve(100, 1000), small, 1e-3);
    report(`Poisson by PGD: ten times the ${name}`, against(times, 1e3, 'ms'), times.ratio, { most: 13 });
  }
}

export async function reduction() {
  await fields();
  await poisson();
  await cylinder();
}
