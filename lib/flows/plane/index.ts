import { cavity } from './geometries/cavity.js';
import { circularShear } from './geometries/circular-shear.js';
import { cylinder } from './geometries/cylinder.js';
import { eccentricCylinders } from './geometries/eccentric-cylinders.js';
import { enclosed } from './geometries/enclosed.js';
import { mesh } from './geometries/mesh.js';
import { shearBands } from './geometries/shear-bands.js';
import { contraction, expansion } from './geometries/step.js';
import { straightChannel } from './geometries/straight-channel.js';

export const PLANE_FLOWS = [
  cylinder,
  cavity,
  contraction,
  expansion,
  eccentricCylinders,
  enclosed,
  straightChannel,
  circularShear,
  shearBands,
  mesh,
] as const;
