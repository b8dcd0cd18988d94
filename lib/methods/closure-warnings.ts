// What a user should know of a closure, whose own error no refinement can show.
import type { Stage, Support } from '../models/model.js';
import { observableOf } from '../models/reading.js';
import { Rods } from '../models/rods.js';
import { at, roughly } from '../numeric.js';
import { principalsOf } from '../principal.js';
import type { Measurement } from './measurement.js';

function leastMoment({ history, trace }: Measurement, dim: number): number {
  let least = 0;
  for (let first = observableOf(1); first < history.length; first += trace.observables)
    least = Math.min(least, at(principalsOf(history.subarray(first), dim), dim - 1).value);
  return least;
}

export function closureWarnings(
  closure: string | undefined,
  support: Support['closure'],
  stages: readonly Stage[],
  measurement?: Measurement,
): string[] {
  if (!(support instanceof Rods)) return support.warningsIn?.(stages) ?? [];
  if (closure === 'natural' && !support.diffuses) return [];
  const warnings = [
    `The ${closure ?? ''} closure is an approximation, and \`error\` covers only the solution of its equation. Leave out method for the full distribution.`,
  ];
  const least = measurement ? leastMoment(measurement, support.law.dim) : 0;
  if (least < -1e-4)
    warnings.push(
      `It gave the orientation a principal value of ${roughly(least)}, which no distribution has.`,
    );
  return warnings;
}
