/** A mesh file beyond these is refused. A quadrangle counts as two cells. */
export const GMSH_LIMITS = {
  fileBytes: 256 * 2 ** 20,
  cells: 500_000,
  /** For each kind of record: nodes, elements, entities and names. */
  records: 4_000_000,
} as const;
