// What stands in for a method where the model has no microstructure.
import type { Coupling } from './trials.js';

export const NO_MATERIAL: Pick<Coupling<undefined>, 'ladder' | 'createEngine'> = {
  ladder: {
    given: undefined,
    hasLevels: false,
    hasPaths: false,
    followsSteps: true,
    at: () => undefined,
    batchesOf: () => [undefined],
  },
  createEngine: () => ({
    method: undefined,
    rows: 0,
    remedy: '',
    advance: () => Promise.resolve(),
    dispose: () => undefined,
  }),
};
