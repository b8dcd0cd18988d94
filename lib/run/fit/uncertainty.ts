// The covariance of fitted coordinates, from the slopes and the scatter of the residuals.
import { at, clamp, sum } from '../../numeric.js';
import type { Minimum } from './least-squares.js';

export interface Uncertainty {
  /** Infinite where the data cannot tell a change from the solver's own error. */
  standardErrors: number[];
  correlation: number[][];
}

/** However noisy the slopes, a coordinate is lost if so much of it lies along directions that change nothing. */
const MOST_LOST_SHARE = 1e-3;

/** @param noise Roughly the numerical error of a residual. */
export async function uncertaintyOf(
  { residuals, slopes, step }: Minimum,
  noise: number,
): Promise<Uncertainty> {
  const { Matrix, SingularValueDecomposition } = await import('ml-matrix');
  const points = residuals.length;
  const jacobian = new Matrix(slopes.map((slope) => [...slope])).transpose();
  const { leftSingularVectors, diagonal, rightSingularVectors } = new SingularValueDecomposition(jacobian);
  // The differences are wrong by the solver's error over their step, and by the square of that step.
  const leastSlope = (Math.sqrt(points) * noise) / step + 0.2 * step * step * at(diagonal, 0);
  const seen = [...diagonal.keys()].filter((k) => at(diagonal, k) > leastSlope);
  const unseen = [...diagonal.keys()].filter((k) => !seen.includes(k));
  const variance = Math.max(
    sum(residuals.map((value) => value * value)) / (points - seen.length),
    noise ** 2,
  );

  // How each coordinate answers to each residual.
  const responses = slopes.map((_, i) =>
    residuals.map((_value, point) =>
      sum(
        seen.map(
          (k) => (rightSingularVectors.get(i, k) * leftSingularVectors.get(point, k)) / at(diagonal, k),
        ),
      ),
    ),
  );
  const overlap = (i: number, j: number): number =>
    sum(at(responses, i).map((value, point) => value * at(at(responses, j), point)));
  // Where the scatter is uneven, each residual stands for its own variance (HC3 of MacKinnon and White, 1985).
  const ownScatter = residuals.map((value, point) => {
    const leverage = sum(seen.map((k) => leftSingularVectors.get(point, k) ** 2));
    return value / Math.max(1 - leverage, 0.1);
  });

  const standardErrors = responses.map((response, i) => {
    const lostShare = sum(unseen.map((k) => rightSingularVectors.get(i, k) ** 2));
    // Those directions have no end, so any share counts that the error of the slopes cannot explain (Wedin, 1972).
    const shareOfError = (2 * leastSlope) ** 2 * overlap(i, i);
    const robust = sum(response.map((value, point) => (value * at(ownScatter, point)) ** 2));
    return lostShare > Math.min(MOST_LOST_SHARE, shareOfError)
      ? Infinity
      : Math.sqrt(Math.max(variance * overlap(i, i), robust));
  });
  const correlation = slopes.map((_, i) =>
    slopes.map((_slope, j) =>
      i === j ? 1 : clamp(overlap(i, j) / Math.sqrt(overlap(i, i) * overlap(j, j)) || 0, -1, 1),
    ),
  );
  return { standardErrors, correlation };
}

/** Whether neighbouring residuals are more alike than chance would make them, by four standard deviations. */
export function isSystematic(ofCurves: readonly Float64Array[]): boolean {
  const all = ofCurves.flatMap((residuals) => [...residuals]);
  const neighbours = sum(
    ofCurves.map((residuals) => sum(residuals.map((value, i) => value * (residuals[i - 1] ?? 0)))),
  );
  return neighbours > Math.min(0.7, 4 / Math.sqrt(all.length)) * sum(all.map((value) => value * value));
}
