// Figures of a source, which a test checks and verify/reporter.ts writes into docs/validation.md.
import { expect, it } from 'vitest';

const short = (value) => String(Number(value.toPrecision(2)));
const percent = (share) => (share >= 1e-3 ? `${short(100 * share)}%` : `${share.toExponential()} of it`);

/** Each kind of tolerance has its words, its test, and the digits that are worth showing. */
export const relative = (share) => ({
  text: percent(share),
  allows: (value, expected) => Math.abs(value - expected) <= share * Math.abs(expected),
  digits: () => 2 - Math.floor(Math.log10(share)),
});
export const absolute = (bound, name = '') => ({
  text: `± ${bound < 1e-3 ? bound.toExponential(0) : short(bound)}${name && `, ${name}`}`,
  allows: (value, expected) => Math.abs(value - expected) <= bound,
  digits: (expected) => 3 + Math.max(0, Math.floor(Math.log10(Math.abs(expected) / bound))),
});
/** For an error, which may well be smaller than the source's. */
export const atMost = (factor = 1) => ({
  text: factor === 1 ? 'At most that' : `At most ${factor} times that`,
  allows: (value, expected) => value <= factor * expected,
  digits: () => 3,
});
/** For a trend. */
export const above = { text: 'Above that', allows: (value, expected) => value > expected, digits: () => 3 };

/**
 * Returns the function that defines a test of this source. Its body is given three ways to check a figure:
 * `printed`; `unprinted`, against an exact or independent value; and `misprinted`, likewise, with the reason.
 */
export function source(name) {
  return (title, body) =>
    it(title, async ({ task }) => {
      const rows = [];
      task.meta.table = { name: 'figures', rows };
      const check = (quantity, published, expected, computed, tolerance, reason = '') => {
        const isMet = tolerance.allows(computed, expected);
        const shown = numberText(Number(computed.toPrecision(Math.min(15, tolerance.digits(expected)))));
        rows.push([
          name,
          quantity,
          published,
          shown,
          `${isMet ? '' : '**Missed.** '}${tolerance.text}`,
          reason,
        ]);
        expect.soft(isMet, `${quantity}: ${computed} against ${expected}, ${tolerance.text}`).toBe(true);
      };
      await body({
        printed: (quantity, value, computed, tolerance) =>
          check(quantity, numberText(value), value, computed, tolerance),
        unprinted: (quantity, value, computed, tolerance) =>
          check(quantity, `[${numberText(value)}]`, value, computed, tolerance),
        misprinted: (quantity, [wrong, right], computed, tolerance, reason) =>
          check(
            quantity,
            `~~${numberText(wrong)}~~ [${numberText(right)}]`,
            right,
            computed,
            tolerance,
            reason,
          ),
      });
    });
}

function numberText(value) {
  return value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential() : String(value);
}
