import { adaptiveFields } from './adaptive-fields.js';
import { brownian } from './brownian/index.js';
import { closure } from './closure.js';
import { deformationFields } from './deformation-fields.js';
import { finiteVolume } from './finite-volume/index.js';
import { hermite } from './hermite.js';
import { memoryIntegral } from './memory-integral.js';
import { mlmc } from './mlmc/index.js';
import { particles } from './particles.js';
import { pgd } from './reduction/pgd.js';
import { pod } from './reduction/pod.js';
import { reducedBasis } from './reduction/reduced-basis.js';
import { spectral } from './spectral/index.js';

export const METHODS = [
  spectral,
  brownian,
  closure,
  mlmc,
  finiteVolume,
  hermite,
  particles,
  memoryIntegral,
  deformationFields,
  adaptiveFields,
  pod,
  pgd,
  reducedBasis,
] as const;
