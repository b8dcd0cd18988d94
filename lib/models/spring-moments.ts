// The laws of a spring, and their moments at rest.

export const SPRING_LAWS = ['hookean', 'fene', 'wlc', 'ilc'] as const;
export type SpringLaw = (typeof SPRING_LAWS)[number];

export interface Moments {
  /** The mean of Q_x², which is that of Q² over dim. */
  m2: number;
  /** The mean of Q_x² Q_y², which is that of Q⁴ over dim (dim + 2). */
  m4: number;
}

/** Over b, at x = |Q| / sqrt(b) and gap = 1 - x. */
const POTENTIALS = {
  wlc: (x: number, gap: number) => (x * x * (1 + 1 / (2 * gap))) / 3,
  ilc: (x: number, gap: number) => (x * x) / 6 - (x < 0.5 ? Math.log1p(-x * x) : Math.log(gap * (1 + x))) / 3,
};

/** Every potential is at least Q²/2, so beyond this length the density is below 1e-30. */
const REACH = 12;
const NODES_PER_UNIT = 64;

/** By the tanh-sinh rule (Takahasi and Mori, 1974), which no singularity at the limit slows. */
function integrate(law: keyof typeof POTENTIALS, b: number, dim: number): Moments {
  const end = Math.min(1, REACH / Math.sqrt(b));
  let [mass, second, fourth] = [0, 0, 0];
  for (let node = -3.5 * NODES_PER_UNIT; node <= 3.5 * NODES_PER_UNIT; node++) {
    const t = node / NODES_PER_UNIT;
    const growth = Math.exp(Math.PI * Math.sinh(t));
    const [share, rest] = [growth / (1 + growth), 1 / (1 + growth)];
    const x = end * share;
    const density = x ** (dim - 1) * Math.exp(-b * POTENTIALS[law](x, 1 - end + end * rest));
    const weight = share * rest * Math.cosh(t) * density;
    mass += weight;
    second += weight * b * x * x;
    fourth += weight * (b * x * x) ** 2;
  }
  return { m2: second / mass / dim, m4: fourth / mass / (dim * (dim + 2)) };
}

export function momentsAtRest(law: SpringLaw, b: number, dim: number): Moments {
  if (law === 'hookean') return { m2: 1, m4: 1 };
  if (law !== 'fene') return integrate(law, b, dim);
  const m2 = b / (b + dim + 2);
  return { m2, m4: (m2 * b) / (b + dim + 4) };
}

/** The power of the gap as which the density falls at the limit. That of a worm-like spring falls faster than any. */
export function wallExponent(law: SpringLaw, b: number): number {
  return { hookean: Infinity, wlc: Infinity, fene: b / 2, ilc: b / 3 }[law];
}
