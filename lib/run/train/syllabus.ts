// The histories that a model learns from, and the others on which its error is measured.
import { definitionFor } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { planExperiment } from '../../flows/experiment.js';
import type { FlowDefinition } from '../../flows/flow.js';
import { isPlaneFlow } from '../../flows/registry.js';
import { fluidOf } from '../../flows/resolved/parameters.js';
import { shearGradient } from '../../flows/simple-flows.js';
import { diagonalGradient, distinctGradients, strainRate, type Gradient } from '../../gradient.js';
import { historiesOf, pieceCount, scaled, type Histories } from '../../methods/reduction/histories.js';
import { spanningGradients } from '../../methods/spectral/variants.js';
import type { Model, Stage } from '../../models/model.js';
import type { KernelOptions } from '../../native/kernel.js';
import { at, largestMagnitude, sum } from '../../numeric.js';
import { PATH_STAGES, gradientsThrough, mostDifferent, newtonianFlow, spreadPlaces } from './pathlines.js';
import { historiesInRange } from './range.js';
import { HOMOGENEOUS_FLOWS, type ParsedTraining } from './schema.js';

export interface Syllabus {
  training: Histories;
  trial: Histories;
  /** The hardest flows in it. */
  stages: Stage[];
  /** Those whose span the model must serve, and the rotations that leave that set alone. */
  gradients: Float64Array;
  rotations: 'none' | 'about-z' | 'all';
  /** For a Poiseuille flow: what native/trained/greedy.hpp takes, and the flow's rate for a unit of the material's. */
  channel?: { feedback: number; widths: Float64Array; rateUnit: number };
}

type Entry = NonNullable<ParsedTraining['flows']>[number];

const HISTORIES = { training: 56, trial: 120 };
const PATHS = { candidates: 1500, training: 96, trial: 96 };
const STRENGTHS = { training: [1.3, 1.3, 1.1, 1.3, 0.8], trial: [1.25, 1, 0.7] };
/** A path lasts so many of the material's times. */
const PATH_TIMES = 8;
/** Of each flow's own rate. */
const SHARES = {
  training: [1, 0.95, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.12, 0.05, 0.02],
  trial: [1, 0.85, 0.55, 0.25, 0.07],
};
const MOST_PIECES = 2000;
/** Knezevic's points: Gauss's three in each of a hundred elements. */
const GAP = {
  elements: 100,
  offsets: [-Math.sqrt(0.15), 0, Math.sqrt(0.15)],
  weights: [5 / 18, 8 / 18, 5 / 18],
};

function ofRange(
  { rate, stretchRate }: NonNullable<ParsedTraining['range']>,
  planar: boolean,
  model: Model,
): Syllabus {
  const dim = planar ? Math.min(2, model.dim) : model.dim;
  const extremes = [
    shearGradient(dim > 1 ? rate : 0),
    diagonalGradient(stretchRate, dim > 1 ? -stretchRate : 0, 0),
  ];
  const settlingTime = Math.max(
    ...extremes
      .filter((kappa) => largestMagnitude(kappa) > 0 || !model.rods)
      .map((kappa) => model.slowestTime(kappa)),
  );
  const range = { rate, stretchRate, dim };
  return {
    training: historiesInRange(range, settlingTime, 0, HISTORIES.training),
    trial: historiesInRange(range, 0.8 * settlingTime, HISTORIES.training, HISTORIES.trial),
    stages: extremes.map((kappa) => ({ kappa, omega: 0, duration: 8 * settlingTime })),
    gradients: spanningGradients({ planar }, model.dim),
    rotations: dim === 3 ? 'all' : 'about-z',
  };
}

function ofStages(flows: Stage[][], training: Histories): Syllabus {
  const stages = flows.flat();
  return {
    training,
    trial: historiesOf(flows, SHARES.trial),
    stages,
    gradients: distinctGradients(stages),
    rotations: 'none',
  };
}

/** With no inertia, solventFraction u' + G stress = force (1/2 - y). */
function ofChannel(
  flow: Extract<Entry['flow'], { type: 'poiseuille' }>,
  time: Entry['time'],
  model: Model,
): Syllabus {
  if (time === undefined) throw unexpected('flows[0].time', 'an end time', time);
  if (flow.Re !== 0) throw unexpected('flows[0].flow.Re', '0 for training', flow.Re);
  for (const key of ['points', 'steps'] as const) {
    if (flow[key] !== undefined) throw unexpected(`flows[0].flow.${key}`, 'none for training', flow[key]);
  }
  const { Wi, solventViscosity, modulus } = fluidOf(flow, model, 1e-3);
  const rateAt = (y: number): number => (Wi * flow.force * (0.5 - y)) / solventViscosity;
  const places = Array.from({ length: GAP.elements }, (_, i) =>
    GAP.offsets.map((offset) => (i + 0.5 + offset) / GAP.elements),
  ).flat();
  const training = { durations: [time / Wi], gradients: places.map((y) => [shearGradient(rateAt(y))]) };
  const atWalls = [0, 1].map((y) => [{ kappa: shearGradient(rateAt(y)), omega: 0, duration: time / Wi }]);
  const widths = Float64Array.from(places, (_, i) => at(GAP.weights, i % GAP.weights.length) / GAP.elements);
  return {
    ...ofStages(atWalls, training),
    channel: { feedback: (Wi * modulus) / solventViscosity, widths, rateUnit: 1 / Wi },
  };
}

/** A polymer changes the flow, so the Newtonian histories are taken at several strengths, some of them higher. */
async function ofPathlines(
  { flow, time, through }: Entry,
  model: Model,
  options: KernelOptions,
): Promise<Syllabus> {
  const { Wi } = fluidOf(
    { Re: 0, solventFraction: model.solventFraction ?? 1, Wi: 'Wi' in flow ? flow.Wi : undefined },
    model,
  );
  const newtonian = await newtonianFlow(flow, options);
  const span = time ?? PATH_TIMES * Wi * model.slowestTime(shearGradient(Wi));
  const found = await gradientsThrough(
    newtonian,
    through ?? spreadPlaces(newtonian.mesh, PATHS.candidates),
    span,
    options,
  );
  const chosen = through ? found : mostDifferent(found, PATHS.training + PATHS.trial);
  const along = (paths: Gradient[][], strengths: number[]): Histories => ({
    durations: Array.from({ length: PATH_STAGES }, () => span / (PATH_STAGES * Wi)),
    gradients: paths.flatMap((path, i) =>
      (through ? strengths : [at(strengths, i % strengths.length)]).map((strength) =>
        path.map((kappa) => scaled(strength * Wi, kappa)),
      ),
    ),
  });
  const training = along(through ? found : chosen.slice(0, PATHS.training), STRENGTHS.training);
  const trial = along(through ? found : chosen, STRENGTHS.trial);
  const rate = trial.gradients.flat().reduce((most, kappa) => Math.max(most, strainRate(kappa)), 0);
  return {
    training,
    trial,
    stages: [{ kappa: shearGradient(rate / 2), omega: 0, duration: span / Wi }],
    gradients: spanningGradients({ planar: true }, model.dim),
    // On the circle each harmonic is a family of its own, so with rotations nothing would be left to reduce.
    rotations: model.rods && model.dim === 2 ? 'none' : 'about-z',
  };
}

function stagesOf({ flow, time }: Entry, index: number, model: Model): Stage[] {
  if (flow.type === 'poiseuille' || isPlaneFlow(flow.type))
    throw unexpected(
      `flows[${index}].flow.type`,
      'a homogeneous flow',
      flow.type,
      'A plane flow must be the only one, and a channel needs reduced-basis too',
    );
  const definition: FlowDefinition = definitionFor(HOMOGENEOUS_FLOWS, flow);
  const created = definition.create(flow, model, `flows[${index}].flow`);
  if (time === undefined && flow.type !== 'steps')
    throw unexpected(`flows[${index}].time`, 'an end time', time);
  return [...planExperiment(model, created, { time }).experiment.stages];
}

export async function syllabusOf(
  { range, flows, method }: ParsedTraining,
  model: Model,
  options: KernelOptions,
): Promise<Syllabus> {
  if (range && flows) throw unexpected('flows', 'none, since range is given', flows);
  if (range) return ofRange(range, method.planar ?? false, model);
  if (!flows) throw unexpected('range', '{rate, stretchRate}, or else flows', range);
  if (method.planar !== undefined)
    throw unexpected('method.planar', 'none, since flows are given', method.planar);
  const { flow, time } = at(flows, 0);
  if (isPlaneFlow(flow.type) && flows.length === 1) return ofPathlines(at(flows, 0), model, options);
  const misplaced = flows.findIndex(({ through }) => through);
  if (misplaced >= 0)
    throw unexpected(`flows[${misplaced}].through`, 'none but in a plane flow', flows[misplaced]?.through);
  if (flow.type === 'poiseuille' && flows.length === 1 && method.type === 'reduced-basis')
    return ofChannel(flow, time, model);
  const each = flows.map((entry, index) => stagesOf(entry, index, model));
  const pieces = sum(
    each.flatMap((stages) =>
      stages.map((stage) => pieceCount(stage, sum(stages.map(({ duration }) => duration)))),
    ),
  );
  if (pieces > MOST_PIECES)
    throw unexpected('flows', `at most ${MOST_PIECES} pieces in all, with 12 to a flow or a period`, pieces);
  return ofStages(each, historiesOf(each, SHARES.training));
}
