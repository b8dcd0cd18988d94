// The Bingham density's moments, by a quadrature that shares nothing with the tables.

/** In halves, which loses fewer digits than a running total. */
function pairwiseSum(values, first = 0, end = values.length) {
  if (end - first === 1) return values[first];
  const middle = (first + end) >> 1;
  return pairwiseSum(values, first, middle) + pairwiseSum(values, middle, end);
}

/** The means of u_i² u_j² under exp(-b1 x² - b2 y²), by Fejér's rule in x and the midpoint rule around it. */
export function fourthMomentsOf([b1, b2], nodes = 160) {
  const angles = Array.from({ length: nodes }, (_, i) => (Math.PI * (i + 0.5)) / nodes);
  const squares = [0, 1, 2].map(() => new Float64Array(nodes * nodes));
  const density = new Float64Array(nodes * nodes);
  angles.forEach((polar, ring) => {
    let weight = 1;
    for (let k = nodes / 2; k >= 1; k--) weight -= (2 * Math.cos(2 * k * polar)) / (4 * k * k - 1);
    angles.forEach((around, place) => {
      const node = ring * nodes + place;
      squares[0][node] = Math.cos(polar) ** 2;
      squares[1][node] = (Math.sin(polar) * Math.sin(around)) ** 2;
      squares[2][node] = (Math.sin(polar) * Math.cos(around)) ** 2;
      density[node] = weight * Math.exp(-b1 * squares[0][node] - b2 * squares[1][node]);
    });
  });
  const mass = pairwiseSum(density);
  return squares.map((first) =>
    squares.map((second) => pairwiseSum(density.map((value, i) => value * first[i] * second[i])) / mass),
  );
}

/** The same on the circle, under exp(-b x²). */
export function circleMomentsOf([b], nodes) {
  const alongX = Array.from({ length: nodes }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / (2 * nodes)) ** 2);
  const squares = [alongX, alongX.toReversed()];
  const density = alongX.map((square) => Math.exp(-b * square));
  const mass = pairwiseSum(density);
  return squares.map((first) =>
    squares.map((second) => pairwiseSum(density.map((value, i) => value * first[i] * second[i])) / mass),
  );
}

export const fourthKey = (i, j) =>
  `fourth.${[i, i, j, j]
    .map((axis) => 'xyz'[axis])
    .sort()
    .join('')}`;
