// The exact steady stress of a chain in one dimension, where every flow is a potential flow.

/** Over b, at x = |Q| / sqrt(b). */
const POTENTIALS = {
  fene: (x) => -Math.log(1 - x * x) / 2,
  ilc: (x) => (x * x) / 6 - Math.log(1 - x * x) / 3,
  wlc: (x) => (x * x + (x * x) / (2 * (1 - x))) / 3,
};
/** Fewer for 5 beads, which limits them to moderate rates. */
const nodesFor = (beads) => (beads < 5 ? 200 : 80);

/**
 * The density is exp(2 rate S - sum of U), where S sums the squares of the beads' places about their centre, and
 * the stress is 4 rate <S>. Each spring has the midpoint rule in the angle whose sine is x, so 5 beads is the most.
 */
export function potentialFlow(spring, beads, b, rate) {
  const nodes = Array.from({ length: nodesFor(beads) }, (_, i) => {
    const angle = Math.PI * ((i + 0.5) / nodesFor(beads) - 0.5);
    const energy = b * POTENTIALS[spring](Math.abs(Math.sin(angle))) - Math.log(Math.cos(angle));
    return { length: Math.sqrt(b) * Math.sin(angle), energy };
  });
  // The sums are kept relative to the highest density so far, which would overflow.
  let [mass, moment, peak] = [0, 0, -Infinity];
  const addBead = (placed, place, sum, sumOfSquares, energy) => {
    if (placed === beads) {
      const spread = sumOfSquares - (sum * sum) / beads;
      const exponent = 2 * rate * spread - energy;
      if (exponent > peak)
        [mass, moment, peak] = [
          mass * Math.exp(peak - exponent),
          moment * Math.exp(peak - exponent),
          exponent,
        ];
      const density = Math.exp(exponent - peak);
      mass += density;
      moment += density * spread;
      return;
    }
    for (const node of nodes) {
      const next = place + node.length;
      addBead(placed + 1, next, sum + next, sumOfSquares + next * next, energy + node.energy);
    }
  };
  addBead(1, 0, 0, 0, 0);
  return (4 * rate * moment) / mass;
}
