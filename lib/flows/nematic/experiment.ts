// The runs of a nematic Couette cell, and what is read off them.
import { unexpected } from '../../case/validate.js';
import { COMPONENTS } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import { Formula } from '../../native/formula.js';
import { clamp, twoDigits } from '../../numeric.js';
import {
  CENTRED_GAP,
  Profiles,
  VELOCITY,
  withProfilesApart,
  withProfilesJoined,
} from '../channel/profiles.js';
import type { Aim, Knob, ResolvedExperiment, Survey } from '../resolved/resolved-flow.js';
import { mapTracks } from '../resolved/survey.js';
import { shearGradient } from '../simple-flows.js';
import type { Timing } from '../timing.js';
import type { Spec } from './schema.js';

/** In the order of native/nematic/couette_cell.hpp. */
const QUANTITIES = [
  ...[VELOCITY, 'velocity.z'].map((key) => ({ key, group: 'velocity' })),
  { key: 'shearRate', group: 'shearRate' },
  ...['stress.xy', 'stress.zy'].map((key) => ({ key, group: 'stress' })),
  ...['angle', 'twist'].map((key) => ({ key, group: 'angle' })),
  ...['order', 'biaxiality', ...COMPONENTS.map(({ name }) => `orientation.${name}`)].map((key) => ({
    key,
    group: 'orientation',
  })),
];
const OUT_OF_PLANE = ['velocity.z', 'stress.zy', 'twist', 'orientation.xz', 'orientation.yz'];

/** Nominal: the most seconds of a run, and those of a node in a step, beside its harmonics. */
const COST = { trial: 240, node: 1e-5 };
/** The steps only lead to a steady state, which Newton's method then finds. */
const SETTLING_TOLERANCE = 1e-4;
const LEAST_STEP_TOLERANCE = 1e-12;

/** Plates at rest leave no scale, so the least is that of slow ones. */
function withScales(survey: Survey, { De, Re, elasticity }: Spec): Survey {
  const speed = Math.max(Math.abs(De), 1e-3);
  const least: Record<string, number> = {
    velocity: speed,
    flowRate: speed,
    shearRate: speed,
    stress: speed * (1 / Re + elasticity / 30),
    angle: 10 * Math.min(speed, 1),
  };
  return mapTracks(survey, (track) => ({ ...track, scale: least[track.group] ?? 0 }));
}

function timeKnob({ dt, stepTolerance }: Spec, isSteady: boolean, tolerance: number): Knob | undefined {
  if (dt !== undefined && stepTolerance !== undefined)
    throw unexpected('flow.stepTolerance', 'none, since flow.dt is given', stepTolerance);
  const fixed = dt ?? stepTolerance;
  if (isSteady && fixed !== undefined)
    throw unexpected(
      dt === undefined ? 'flow.stepTolerance' : 'flow.dt',
      'none, since no step changes a steady state',
      fixed,
    );
  const at = (level: number): number =>
    Math.max(twoDigits(Math.min(tolerance, 1e-2) / 10 ** level), LEAST_STEP_TOLERANCE);
  return isSteady ? undefined : { fixed, at };
}

export function planCell(spec: Spec, given: Timing, { tolerance }: Aim): ResolvedExperiment {
  const { Er, De, Re, dt = 0, twist } = spec;
  const profiles = new Profiles(given, QUANTITIES, CENTRED_GAP);
  const isSteady = profiles.end === 'steady';
  // A distortion diffuses across the gap in about Er / 3, and the velocity in Re / 2.
  const end = profiles.end === 'steady' ? 100 + 10 * (Er + Re) : profiles.end;
  const time = timeKnob(spec, isSteady, tolerance);
  const likelySteps = dt > 0 ? end / dt : isSteady ? 50 : 50 + profiles.times.length + end * Math.abs(De);
  const firstPoints = clamp(6 * Er ** 0.3, 12, 48);
  const isShown = ([key]: [string, unknown]): boolean => twist !== 0 || !OUT_OF_PLANE.includes(key);
  return {
    timing: profiles.timing,
    stages: [{ kappa: shearGradient(De), omega: 0, duration: end }],
    mostSeconds: COST.trial,
    cheaper: 'Loosen the tolerance, shorten the time, or lower flow.Er',
    steadier:
      dt > 0 ? 'Lower flow.dt, or leave it out' : 'Raise flow.points or method.degree, or leave them out',
    knobs: {
      space: { fixed: spec.points, at: (level) => 1 + 2 * Math.round((firstPoints * 1.5 ** level) / 2) },
      time,
    },
    firstSpaceLevel: 1,
    isCostly: false,
    flowKeys: ({ space: points, time: step }) => ({
      points,
      ...(time && dt === 0 && { stepTolerance: step }),
    }),
    workloadOf: ({ space: points }) => ({
      label: `${points} points`,
      points,
      steps: likelySteps,
      flowSeconds: likelySteps * points * COST.node,
      flowUnknowns: points,
      isPastLimit: points > LIMITS.nematicPoints || likelySteps > LIMITS.flowSteps,
    }),
    pointsAt: ({ space }) => space,
    longestStep: () => undefined,
    async run({ space: nodes, time: step }, { field, options }, onStep) {
      const settings = {
        ...{ formula: 'nematic-couette', ...field, Er, De, Re, nodes, dt, end, isSteady },
        ...{
          anchoring: spec.anchoring,
          anisotropy: spec.anisotropy,
          elasticity: spec.elasticity,
          order: spec.order,
        },
        viscosities: Float64Array.from(spec.viscosities),
        isPrinted: spec.stress === 'printed',
        isImposed: spec.imposed ?? false,
        layer: Math.sqrt(end / Er / 10),
        isMoving: spec.mesh === 'moving',
        stepTolerance: isSteady || dt > 0 ? SETTLING_TOLERANCE : step,
        stepLimit: isSteady ? 3000 : 100 * likelySteps + profiles.times.length,
      };
      const formula = new Formula({ ...options, onFraction: onStep }, 'flow');
      const { earlier, atEnd } = await profiles.readingsOf(formula, settings, QUANTITIES.length);
      const survey = Object.fromEntries(Object.entries(profiles.survey(earlier, atEnd)).filter(isShown));
      // On a wall it converges an order more slowly than the rest.
      return withScales(withProfilesApart(survey, profiles.places, ['shearRate']), spec);
    },
    present: (survey) => profiles.present(withProfilesJoined(survey)),
    sourceOf: (key) => profiles.sourceOf(key),
  };
}
