import { MeshFault } from './fault.js';

export interface ElementType {
  /** 1 for a point, 2 for a line, 3 for a triangle and 4 for a quadrangle. */
  corners: number;
  /** The corners come first, then the middles of the sides, then any centre. */
  nodes: number;
}

const ELEMENT_TYPES = new Map<number, ElementType>([
  [15, { corners: 1, nodes: 1 }],
  [1, { corners: 2, nodes: 2 }],
  [8, { corners: 2, nodes: 3 }],
  [2, { corners: 3, nodes: 3 }],
  [9, { corners: 3, nodes: 6 }],
  [3, { corners: 4, nodes: 4 }],
  [16, { corners: 4, nodes: 8 }],
  [10, { corners: 4, nodes: 9 }],
]);

const VOLUME_TYPES = [4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 32, 33, 92, 93];

const isAboveSecondOrder = (code: number): boolean =>
  (code >= 20 && code <= 28) || (code >= 36 && code <= 66);

export function elementType(code: number): ElementType {
  const type = ELEMENT_TYPES.get(code);
  if (type) return type;
  if (VOLUME_TYPES.includes(code)) {
    throw new MeshFault(
      `expected a 2D mesh, got a 3D one with volume elements (type ${code}). Mesh a plane surface with gmsh -2`,
    );
  }
  if (isAboveSecondOrder(code)) {
    throw new MeshFault(
      `expected elements of first or second order, got third order or higher (type ${code}). Mesh with gmsh -order 2`,
    );
  }
  throw new MeshFault(
    `expected lines, triangles or quadrangles, got element type ${code}. Save the mesh again with gmsh -2 -order 2`,
  );
}
