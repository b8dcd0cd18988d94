import { unexpected, validate } from '../../case/validate.js';
import { ConvergenceError, InputError } from '../../errors.js';
import { FIT_FORMAT, type Fit, type FittedCurve, type FittedParameter } from '../../fit-result.js';
import { LIMITS } from '../../limits.js';
import { throwIfAborted } from '../../native/calls.js';
import { at, difference, joined, largestMagnitude, roughly, sum } from '../../numeric.js';
import { VERSION } from '../../package-info.js';
import { readProgressOptions, type ProgressOptions } from '../options.js';
import { leastViscosityOf, readCurves, type MeasuredCurve } from './experiments.js';
import { minimise } from './least-squares.js';
import { coordinateOf, materialAt, parametersOf, valueOf, type Parameter } from './parameters.js';
import { Predictor } from './predict.js';
import { fitSchema, type FitSpec } from './schema.js';
import { isSystematic, uncertaintyOf } from './uncertainty.js';

/** That of a modulus from a spectrum. */
const LEAST_NOISE = 1e-12;
/** In its coordinate: a factor of 1.6, for a logarithm. */
const MOST_STANDARD_ERROR = 0.5;

/**
 * With relative noise, a residual is the logarithm of the model over the data. Through 0 the logarithm gives way to a
 * line, so the model may have any sign.
 */
function residualsOf({ measured, noise }: MeasuredCurve, model: Float64Array): Float64Array {
  const largest = largestMagnitude(measured);
  if (noise === 'absolute') return difference(model, measured).map((gap) => gap / largest);
  const hasOneSign = measured.every((value) => value * at(measured, 0) > 0);
  const linearBelow = hasOneSign
    ? measured.reduce((least, value) => Math.min(least, Math.abs(value) / 1000), largest)
    : largest / 10;
  return model.map((value, i) => Math.asinh(value / linearBelow) - Math.asinh(at(measured, i) / linearBelow));
}

function rootMeanSquare(values: Float64Array): number {
  return Math.sqrt(sum(values.map((value) => value * value)) / values.length);
}

function fittedCurve(curve: MeasuredCurve, model: Float64Array): FittedCurve {
  const { name, test, flow, quantity, abscissa, conditions, measured } = curve;
  return {
    ...{ name, test, flow, ...(test === 'start-up' && { rate: conditions.rate?.[0] }), quantity, abscissa },
    ...{
      x: conditions[abscissa] ?? measured,
      measured,
      model,
      residual: rootMeanSquare(residualsOf(curve, model)),
    },
  };
}

function fittedParameter(parameter: Parameter, coordinate: number, standardError: number): FittedParameter {
  const { min, max, unit } = parameter;
  const value = valueOf(parameter, coordinate);
  return {
    value,
    standardError: Number.isFinite(standardError)
      ? standardError * (unit === 'logarithm' ? value : Math.hypot(unit, value))
      : null,
    determined: standardError <= MOST_STANDARD_ERROR,
    min,
    max,
  };
}

function warningsOf(name: string, { value, standardError, determined, min, max }: FittedParameter): string[] {
  const reason =
    standardError === null
      ? 'it has no effect on them, or other parameters can undo its effect'
      : `its standard error is ${roughly(standardError)}, for a value of ${roughly(value)}`;
  const bound = [min, max].find((limit) => Math.abs(value - limit) <= 1e-9 * Math.abs(limit));
  return [
    ...(determined ? [] : [`The data cannot determine ${name}: ${reason}. Fix it, or add other tests.`]),
    ...(bound === undefined
      ? []
      : [`${name} is at its bound of ${roughly(bound)}, where a standard error means little.`]),
  ];
}

/** Of a point that is missed by more than a factor of e, and costs more than all the others together. */
function outlierWarnings(curves: readonly MeasuredCurve[], residuals: readonly Float64Array[]): string[] {
  const cost = sum(joined(residuals).map((value) => value * value));
  return curves.flatMap(({ name, quantity, abscissa, conditions }, i) => {
    const point = at(residuals, i).findIndex((value) => value * value > Math.max(1, cost / 2));
    if (point < 0) return [];
    const where = `${quantity} at ${abscissa} ${roughly(conditions[abscissa]?.[point] ?? NaN)}`;
    return [`${name}: one point, ${where}, dominates the fit. Remove it, or set noise to absolute.`];
  });
}

/**
 * Fits some parameters of a material to start-up, steady and oscillatory data at once.
 *
 * @example
 * const { parameters } = await fit({
 *   model: { type: 'mead-larson-doi', tauRatio: 30 },
 *   units: { time: 10, modulus: 1e5 },
 *   parameters: ['units.time', 'units.modulus', 'model.tauRatio'],
 *   data: ['start-up.shear', { file: 'sweep.csv' }],
 * });
 * console.log(parameters['units.time']);
 *
 * @throws {InputError} if a file cannot be read or is ambiguous, or the start cannot be run.
 * @throws {ConvergenceError} if no minimum is found; its `fit` is the best so far.
 * @throws {AbortError} if `options.signal` aborts.
 */
export async function fit(spec: FitSpec, options: ProgressOptions = {}): Promise<Fit> {
  const startedAt = performance.now();
  const { threads, signal, onProgress } = readProgressOptions(options);
  const { data, parameters: ranges, ...given } = validate(fitSchema, spec, 'fit');
  const { curves, warnings: ofData, hasUnits } = await readCurves(data, signal);
  const parameters = parametersOf(ranges, given, leastViscosityOf(curves));
  const points = sum(curves.map(({ measured }) => measured.length));
  if (points <= parameters.length || points > LIMITS.fitPoints)
    throw unexpected('data', `from ${parameters.length + 1} to ${LIMITS.fitPoints} points`, points);

  const predictor = new Predictor(curves, { threads, signal });
  const predictAt = (coordinates: readonly number[]): Promise<Float64Array[]> => {
    throwIfAborted(signal);
    return predictor.predict(materialAt(given, parameters, coordinates));
  };
  const weighted = (predictions: Float64Array[]): Float64Array =>
    joined(
      curves.map((curve, i) =>
        residualsOf(curve, at(predictions, i)).map((value) => Math.sqrt(curve.weight) * value),
      ),
    );
  const coordinatesOf = (key: 'start' | 'min' | 'max'): number[] =>
    parameters.map((parameter) => coordinateOf(parameter, parameter[key]));
  const noise = (): number => Math.max(predictor.tolerance, LEAST_NOISE);

  const atStart = weighted(await predictAt(coordinatesOf('start')));
  if (!atStart.every(Number.isFinite))
    throw new InputError(
      'data',
      `model ${given.model.type} with this dim does not give every quantity that was measured`,
    );
  const minimum = await minimise(
    {
      ...{ start: coordinatesOf('start'), min: coordinatesOf('min'), max: coordinatesOf('max'), noise },
      residualsAt: (coordinates) =>
        predictAt(coordinates).then(weighted, (error: unknown) => {
          if (error instanceof InputError || error instanceof ConvergenceError) return undefined;
          throw error;
        }),
      onIteration(iteration, cost) {
        onProgress?.({
          fraction: 1 - 0.85 ** iteration,
          message: `step ${iteration}, residual ${roughly(Math.sqrt(cost / points))}`,
        });
      },
    },
    atStart,
  );

  const { coordinates, iterations } = minimum;
  const predictions = await predictAt(coordinates);
  const residuals = curves.map((curve, i) => residualsOf(curve, at(predictions, i)));
  const { standardErrors, correlation } = await uncertaintyOf(minimum, noise());
  const fitted = parameters.map(
    (parameter, i) =>
      [parameter.name, fittedParameter(parameter, at(coordinates, i), at(standardErrors, i))] as const,
  );
  const residual = rootMeanSquare(joined(residuals));
  // With absolute noise a model of almost nothing lies on a plateau, where no step gains.
  const isFarBelow = curves.every(
    ({ measured }, i) => largestMagnitude(at(predictions, i)) < largestMagnitude(measured) / 100,
  );
  const shortfall =
    minimum.shortfall ?? (isFarBelow ? 'the model stays far below the data. Start nearer' : undefined);
  const failure = shortfall && `The fit found no minimum: ${shortfall}.`;
  const warnings = [
    ...ofData,
    ...(hasUnits && !given.units
      ? ["The data's seconds and pascals are taken as the model's own units. Give `units` if they are not."]
      : []),
    ...fitted.flatMap(([name, parameter]) => warningsOf(name, parameter)),
    ...(residual > 100 * noise() && isSystematic(residuals)
      ? ['The model misses the data systematically, so the standard errors understate the uncertainty.']
      : []),
    ...outlierWarnings(curves, residuals),
    ...predictor.warnings,
    ...(failure ? [failure] : []),
  ];
  const result: Fit = {
    format: FIT_FORMAT,
    case: materialAt(given, parameters, coordinates),
    parameters: Object.fromEntries(fitted),
    correlation,
    residual,
    curves: curves.map((curve, i) => fittedCurve(curve, at(predictions, i))),
    converged: !failure,
    warnings,
    info: {
      points,
      iterations,
      runs: predictor.runs,
      seconds: (performance.now() - startedAt) / 1000,
      version: VERSION,
    },
  };
  if (failure) throw new ConvergenceError(failure, undefined, result);
  onProgress?.({ fraction: 1, message: 'done' });
  return result;
}
