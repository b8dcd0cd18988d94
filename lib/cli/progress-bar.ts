import { Presets, SingleBar } from 'cli-progress';

import type { Progress } from '../methods/progress.js';

/** Work that ends sooner than this shows no bar. */
const QUIET_MS = 500;

/** A bar on standard error, if that is a terminal. */
export function progressBar(): { update: (progress: Progress) => void; close: () => void } {
  const startedAt = performance.now();
  let bar: SingleBar | undefined;
  return {
    update({ fraction, message }) {
      if (!process.stderr.isTTY || performance.now() - startedAt < QUIET_MS) return;
      if (!bar) {
        const format = '{bar} {percentage}%  {duration}s  {message}';
        bar = new SingleBar(
          { format, barsize: 24, clearOnComplete: true, gracefulExit: false },
          Presets.shades_classic,
        );
        bar.start(1, fraction, { message });
      }
      bar.update(fraction, { message });
    },
    close: () => bar?.stop(),
  };
}
