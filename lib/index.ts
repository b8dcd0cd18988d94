// The whole public surface. Whatever is exported here is kept for good.
export type { Case, FieldSpec } from './case/schema.js';
export { AbortError, ConvergenceError, InputError } from './errors.js';
export type { Fit } from './fit-result.js';
export { readData, type DataTable, type ReadOptions } from './io/data/index.js';
export type { Progress } from './methods/progress.js';
export { coarseGrain, type CoarseGrainSpec, type CoarseGrained } from './models/coarse-grain.js';
export type { Result } from './result.js';
export { bingham, binghamBatch, type BinghamClosure } from './run/bingham.js';
export type { Deviation } from './run/compare/deviations.js';
export { compare, type Comparison, type ComparisonEntry } from './run/compare/index.js';
export type { Variant } from './run/compare/variants.js';
export { createField, type MaterialField } from './run/create-field.js';
export { fit } from './run/fit/index.js';
export type { FitSpec } from './run/fit/schema.js';
export type { FieldOptions, SimulateOptions } from './run/options.js';
export { simulate } from './run/simulate.js';
export { train, type Training } from './run/train/index.js';
export type { TrainingSpec } from './run/train/schema.js';
