// Results of plane flows with analytic fields, on meshes mapped from the unit square.

/** Second-order triangles on a grid. `place` maps the unit square; `keep` picks squares by their centres. */
export function gridMesh(columns, rows, place = (u, v) => [u, v], keep = undefined) {
  const numbers = new Map();
  const nodes = [];
  const nodeAt = (i, j) => {
    const point = place(i / (2 * columns), j / (2 * rows));
    // By position, so that a ring closes.
    const key = point.map((value) => Math.round(value * 1e9)).join();
    if (!numbers.has(key)) numbers.set(key, nodes.push(point) - 1);
    return numbers.get(key);
  };
  const cells = [];
  for (let i = 0; i < 2 * columns; i += 2) {
    for (let j = 0; j < 2 * rows; j += 2) {
      if (keep && !keep((i + 1) / (2 * columns), (j + 1) / (2 * rows))) continue;
      for (const code of ['00 20 22 10 21 11', '00 22 02 11 12 01']) {
        cells.push(...code.split(' ').map(([di, dj]) => nodeAt(i + Number(di), j + Number(dj))));
      }
    }
  }
  const extent = (axis) => [Math.min, Math.max].map((pick) => pick(...nodes.map((node) => node[axis])));
  return {
    nodes: Float64Array.from(nodes.flat()),
    cells: Uint32Array.from(cells),
    view: [0, 1].flatMap(extent),
  };
}

/** Between radii 1 and 2. */
export const annulus = (columns, rows) =>
  gridMesh(columns, rows, (u, v) => [Math.cos, Math.sin].map((along) => (1 + u) * along(2 * Math.PI * v)));

export function nodal(mesh, formula) {
  return Float64Array.from({ length: mesh.nodes.length / 2 }, (_, node) =>
    formula(mesh.nodes[2 * node], mesh.nodes[2 * node + 1]),
  );
}

/** No two fields are alike, so that one in the wrong place shows. */
export const FORMULAS = {
  'velocity.x': (x, y, t) => 3 * y * (1 + t),
  'velocity.y': (x, y, t) => 4 * y * (1 + t),
  pressure: (x, y) => x * x - y / 3,
  vorticity: (x, y) => x - y,
  streamFunction: (x, y) => y * y,
  'stress.xx': (x, y) => Math.exp(x + y),
  'stress.yy': (x) => Math.sin(x),
  'stress.zz': (x, y) => Math.cos(y),
  'stress.xy': (x, y) => (x * y) / 7,
  'orientation.xx': (x) => x / 3,
  'orientation.yy': (x) => 1 - x / 3,
  'orientation.xy': (x, y) => y * 1e-300,
  N1: (x, y) => Math.exp(x + y) - Math.sin(x),
};

export const AWKWARD_NAME = '=a,"b"\n<c>&\u001b[2J\\';

/** What a run of `input` would give: snapshots only if it asks for them, at evenly spaced times. */
export function planeResult(input, mesh = gridMesh(3, 2), formulas = FORMULAS) {
  const isSteady = input.time === 'steady';
  const time = Float64Array.from(isSteady ? [] : [0, 0.25, 0.5, 1], (share) => share * input.time);
  const gauges = { drag: 130, [`drag@${AWKWARD_NAME}`]: 30, vortexLength: 1.5, flowRate: 2 };
  const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
  const snapshotAt = (index) => {
    const share = input.snapshots === 1 ? 1 : index / (input.snapshots - 1);
    const when = isSteady ? null : share * input.time;
    const fields = mapValues(formulas, (formula) => nodal(mesh, (x, y) => formula(x, y, when ?? 0)));
    return { time: when, fields };
  };
  const y = Float64Array.of(0, 0.5, 1);
  const line = {
    x: y.map(() => 0.5),
    y,
    ...mapValues(formulas, (formula) => y.map((at) => formula(0.5, at, 0))),
  };
  return {
    format: 1,
    case: { ...input, tolerance: 1e-3 },
    time,
    series: mapValues(gauges, (last) => time.map((t) => (last * t) / input.time)),
    final: gauges,
    error: mapValues(gauges, () => 0.01),
    lines: { [AWKWARD_NAME]: line },
    ...(input.snapshots && {
      mesh,
      snapshots: Array.from({ length: input.snapshots }, (_, i) => snapshotAt(i)),
    }),
    properties: {},
    converged: true,
    warnings: [],
    info: { method: input.model.type === 'newtonian' ? 'none' : 'closure', unknowns: 100, seconds: 1 },
  };
}
