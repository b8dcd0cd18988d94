/** The standard case of Yu, Du and Liu (2005), but for its model, on one mesh and with one step. */
export const YU_DU_LIU_CAVITY = {
  flow: {
    type: 'cavity',
    Re: 1000 / 6,
    Wi: 0.1,
    solventFraction: 1 / 6,
    modulus: 50 / 6,
    ramp: 10,
    refine: 0,
    dt: 0.04,
  },
  time: 50,
  samples: 2,
  snapshots: 1,
};

/** Its centre is the mean of the nodes near the extreme of the stream function, weighted by their depth. */
export function vortexOf({ mesh, snapshots }) {
  const { streamFunction } = snapshots.at(-1).fields;
  const strength = -Math.min(...streamFunction);
  const weights = streamFunction.map((value) => Math.max(0, -value - 0.95 * strength));
  const totalOf = (valueAt) => weights.reduce((total, weight, node) => total + weight * valueAt(node), 0);
  const [x, y] = [0, 1].map((axis) => totalOf((node) => mesh.nodes[2 * node + axis]) / totalOf(() => 1));
  return { strength, x, y };
}
