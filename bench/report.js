// How a figure is printed beside its aim.

/**
 * @param {string} work
 * @param {string} detail
 * @param {number} figure
 * @param {{ least?: number, most?: number }} target
 */
export function report(work, detail, figure, { least, most } = {}) {
  const isMissed = figure < (least ?? -Infinity) || figure > (most ?? Infinity);
  const limits = [least !== undefined && `at least ${least}`, most !== undefined && `at most ${most}`];
  const goal = limits.filter(Boolean).join(', ');
  console.log(
    work.padEnd(50),
    detail.padEnd(28),
    figure.toPrecision(3).padStart(7),
    ` ${goal}${isMissed ? '  MISSED' : ''}`,
  );
}

/**
 * @param {{ baseline: number, ours: number }} seconds
 * @param {number} scale
 * @param {string} unit
 */
export const against = ({ baseline, ours }, scale, unit) =>
  `${(ours * scale).toPrecision(3)} against ${(baseline * scale).toPrecision(3)} ${unit}`;
