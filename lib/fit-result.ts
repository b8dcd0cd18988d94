import type { Case } from './run/case-schema.js';

/** The version of the layout of a fit, in memory and as JSON. */
export const FIT_FORMAT = 1;

export interface FittedParameter {
  value: number;
  /** Null if the data do not depend on it at all, once the other parameters may follow. */
  standardError: number | null;
  /** False if the data leave it open. A warning then says why. */
  determined: boolean;
  /** The bounds within which it was sought. */
  min: number;
  max: number;
}

/** One measured quantity, and the model at the same points. */
export interface FittedCurve {
  /** Its file, and its table if there are several. */
  name: string;
  test: 'start-up' | 'steady' | 'oscillatory';
  flow: 'shear' | 'uniaxial' | 'planar' | 'biaxial';
  /** Of a start-up. */
  rate?: number | undefined;
  quantity: string;
  /** What `x` is. */
  abscissa: 'time' | 'rate' | 'omega' | 'strain';
  x: Float64Array;
  measured: Float64Array;
  model: Float64Array;
  residual: number;
}

/** What `fit` resolves to. */
export interface Fit {
  format: typeof FIT_FORMAT;
  /** The fitted material. With a flow and a time it is a case. */
  case: Pick<Case, 'model' | 'units' | 'method' | 'tolerance'>;
  parameters: Record<string, FittedParameter>;
  /** Between the parameters, in their order. */
  correlation: number[][];
  /** The root mean square of the residuals, without their weights. For relative noise, 0.03 is 3%. */
  residual: number;
  curves: FittedCurve[];
  converged: boolean;
  warnings: string[];
  info: { points: number; iterations: number; runs: number; seconds: number; version: string };
}
