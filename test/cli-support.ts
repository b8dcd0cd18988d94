import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { afterAll } from 'vitest';

export const BIN = fileURLToPath(new URL('../bin/rheokin.js', import.meta.url));

/** The command, run in a folder that the tests then remove. */
export function commandInFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rheokin-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const rheokin = (args, input = '', onSpawn = undefined) =>
    new Promise((resolve) => {
      const child = execFile(
        process.execPath,
        [BIN, ...args],
        { cwd: folder, maxBuffer: 2 ** 28 },
        (error, stdout, stderr) => resolve({ code: error?.code ?? error?.signal ?? 0, stdout, stderr }),
      );
      // A refusal may close the pipe before all of the input is written.
      child.stdin.on('error', () => undefined).end(input, () => onSpawn?.(child));
    });
  return { folder, rheokin, read: (name) => readFileSync(join(folder, name), 'utf8') };
}
