// Loads the best build of the addon that this processor runs. native/addon/addon.cpp is its other side.
import bindings from 'bindings';

import { messageOf } from '../errors.js';
import { PACKAGE_ROOT } from '../package-info.js';
import { BINARY_FOLDER, usableLevels } from './platform.js';

/** Named arguments. The header of each kernel lists those that it takes. */
export type Settings = Readonly<Record<string, number | boolean | string | Float64Array>>;

/** The gradient is kappa cos(omega t) for `duration`, and the field is observed at `times`. */
export interface Drive {
  omega: number;
  duration: number;
  times: Float64Array;
  stepLimit: number;
  /** The drive is one cycle of a periodic state, and the field may take any shortcut towards that. */
  seeksCycle?: boolean;
  /** Asks a field of sample paths for one observation, the mean over the times. */
  isAveraged?: boolean;
  /** The gradient under which the one observation is taken, if that is not the drive's own. */
  finalKappa?: Float64Array | undefined;
}

export interface Report {
  /** The solver's own estimate of the absolute error in each tensor. */
  error: Float64Array;
  steps: number;
  rejectedMoves: number;
  /** Of the most unstable disturbance to a steady state, or 0. */
  growthRate: number;
  /** Pairs of a time in the drive and what a reduced method watches: the size of its basis, or a bound. */
  log?: Float64Array;
  /** Of a trained model: the largest so far of those in native/trained/residual_watch.hpp. */
  symptoms?: Float64Array;
}

/** An object that runs one job at a time. */
export interface NativeObject {
  collect(...targets: Float64Array[]): void;
  count(): number;
  progress(): number;
  dispose(): void;
}

/** As native/addon/job_handle.hpp describes them. */
export interface Resumable {
  readonly isResumable: boolean;
  allowPauses(): void;
  pause(): void;
  save(): Promise<Report>;
  restore(state: Float64Array): Promise<Report>;
}

export interface NativeFlow extends NativeObject, Resumable {
  advance(call: { steps: number; force: Float64Array; damping: number }): Promise<Report>;
  read(call: { withNodes: boolean }): Promise<Report>;
}

export interface NativeField extends NativeObject, Resumable {
  readonly rows: number;
  readonly tensors: number;
  readonly isSampled: boolean;
  /** Says whether it could divide its paths. */
  takeShare(share: { rank: number; size: number }): boolean;
  advance(kappa: Float64Array, drive: Drive): Promise<Report>;
  steady(kappa: Float64Array): Promise<Report>;
  density(grid: Settings): Promise<Report>;
  readState(): Promise<Report>;
  writeState(state: Float64Array): Promise<Report>;
}

export interface NativeFormula extends NativeObject {
  evaluate(settings: Settings): Promise<Report>;
}

interface Addon {
  Formula: new () => NativeFormula;
  PlaneFlow: new (settings: Settings, field: Settings | undefined) => NativeFlow;
  Field: new (settings: Settings) => NativeField;
  evaluate(settings: Settings): Float64Array;
  simd: string;
  threadBudget: number;
}

function load(): Addon {
  const reasons: string[] = [];
  for (const level of usableLevels()) {
    // Its type declarations leave out the options that choose where to look.
    const options = {
      bindings: 'rheokin.node',
      module_root: PACKAGE_ROOT,
      try: [['module_root', ...BINARY_FOLDER, level, 'bindings']],
    };
    try {
      return bindings(options) as Addon;
    } catch (error) {
      reasons.push(`  ${level}: ${messageOf(error).replace(/\s+/g, ' ')}`);
    }
  }
  const remedy = 'Run `npm rebuild rheokin`, or `npm run build` in a checkout.';
  throw new Error(`The rheokin addon could not be loaded. ${remedy}\n${reasons.join('\n')}`);
}

let loaded: Addon | undefined;

export function addon(): Addon {
  return (loaded ??= load());
}
