import { cavity } from './geometries/cavity.js';
import { cylinder } from './geometries/cylinder.js';
import { eccentricCylinders } from './geometries/eccentric-cylinders.js';
import { enclosed } from './geometries/enclosed.js';
import { mesh } from './geometries/mesh.js';
import { contraction, expansion } from './geometries/step.js';

export const PLANE_FLOWS = [
  cylinder,
  cavity,
  contraction,
  expansion,
  eccentricCylinders,
  enclosed,
  mesh,
] as const;
