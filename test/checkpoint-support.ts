import { brownian, chain, fene, rods, shear, steps } from './support.js';

/** All of a result that does not depend on the run's circumstances. */
export const numbersOf = ({ info: { method, unknowns }, ...rest }) => ({ ...rest, method, unknowns });

const paths = (model, method, rest = {}) => ({
  model,
  flow: shear(2),
  time: 1,
  samples: 21,
  method,
  ...rest,
});
const OTTINGER = { type: 'ottinger', tauRatio: 50, lambdaMax: 3 };

/** A run of each kind of sample path. Those of the second set feel one another. */
export const INDEPENDENT_PATHS = {
  'dumbbells in one long leg': paths(fene(50), brownian({ paths: 50_000, dt: 0.001 }), { samples: 2 }),
  'dumbbells with a twin and a density': paths(
    fene(10, 2),
    brownian({ paths: 30_001, dt: 0.002, controlVariate: true }),
    { distribution: true },
  ),
  'dumbbells that are released': paths(fene(10), brownian({ paths: 200_000, dt: 0.02 }), {
    flow: steps([{ type: 'uniaxial', rate: 20 }, 0.5], [{ type: 'rest' }, 0.5]),
  }),
  'the Giesekus stress': paths(fene(10), brownian({ paths: 30_000, dt: 0.002, stress: 'giesekus' })),
  'a steady search': {
    model: fene(10),
    flow: shear(2),
    time: 'steady',
    tolerance: 0.03,
    method: brownian(),
  },
  'a periodic state': paths(fene(10), brownian({ paths: 20_000, dt: 0.02 }), {
    flow: { type: 'oscillatory', strain: 1, omega: 1 },
    time: 'periodic',
  }),
  chains: paths(chain('wlc', 4, 20), brownian({ paths: 10_000, dt: 0.005 })),
  'bead-rod chains': paths(rods(4), brownian({ paths: 3000, dt: 0.002 })),
  'dilute rods': paths({ type: 'doi' }, brownian({ paths: 30_000, dt: 0.002 })),
  'tube segments': paths({ type: 'doi-edwards' }, brownian({ paths: 30_000, dt: 0.002 })),
  levels: paths(fene(10), { type: 'mlmc', epsilon: 0.01 }, { samples: 5 }),
  'adaptive levels': paths(
    fene(10),
    { type: 'mlmc', scheme: 'adaptive-euler', epsilon: 0.03 },
    { samples: 5 },
  ),
  'growing horizons': {
    model: fene(10),
    flow: shear(0.3),
    time: 'steady',
    method: { type: 'mlmc', steadyState: 'growing-horizon', epsilon: 0.01 },
  },
};

export const INTERACTING_PATHS = {
  'nematic rods': paths({ type: 'doi', U: 5 }, brownian({ paths: 30_000, dt: 0.002 })),
  'retracting segments': paths(OTTINGER, brownian({ paths: 20_000, dt: 0.004 })),
  'adaptive fields': paths(OTTINGER, { type: 'adaptive-fields', paths: 30_000, dt: 0.004 }),
};

const FLUID = { Re: 1, Wi: 0.5, solventFraction: 0.5 };
export const cavity = (model, method, flow = {}) => ({
  model,
  flow: { type: 'cavity', ...FLUID, refine: 0, dt: 0.02, ...flow },
  time: 0.5,
  samples: 3,
  method,
});

export const CONFIGURATION_FIELDS = {
  'configuration fields in a channel': {
    model: fene(10),
    flow: { type: 'couette', ...FLUID, points: 8, steps: 50 },
    time: 1,
    samples: 3,
    method: brownian({ paths: 2048 }),
  },
  'configuration fields in a cavity': cavity(fene(10, 2), brownian({ paths: 512 }), { dt: 0.25 }),
};
