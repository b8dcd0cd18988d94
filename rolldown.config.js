// Node takes longer to load 250 small modules than to answer a small case. So the library and the command are
// bundled, over the entry that tsc wrote. tsc's other modules stay for the benchmarks, and are not shipped.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';

import { defineConfig } from 'rolldown';

const LIBRARY = resolve('lib/index.ts');
const ZOD = dirname(createRequire(import.meta.url).resolve('zod/package.json'));

/**
 * Whether importing the library loads a module.
 * @param {string} id
 * @param {import('rolldown').ChunkingContext} graph
 */
function isLoadedAtOnce(id, graph, seen = new Set()) {
  if (seen.has(id)) return false;
  seen.add(id);
  return (
    id === LIBRARY || graph.getModuleInfo(id).importers.some((other) => isLoadedAtOnce(other, graph, seen))
  );
}

export default defineConfig({
  input: { index: LIBRARY, cli: './lib/cli.ts', 'sheet-worker': './lib/io/data/sheet-worker.js' },
  platform: 'node',
  // zod alone is linked in. Its hundred modules, most of them translations, would double the time to start.
  external: /^(?!zod$)[^./]/,
  output: {
    dir: 'dist',
    chunkFileNames: 'part-[name].js',
    comments: false,
    postBanner: ({ moduleIds }) =>
      moduleIds.some((id) => id.startsWith(ZOD))
        ? `/* This file includes zod.\n\n${readFileSync(join(ZOD, 'LICENSE'), 'utf8')}*/`
        : '',
    codeSplitting: {
      groups: [{ debugName: 'library', name: (id, graph) => (isLoadedAtOnce(id, graph) ? 'library' : null) }],
    },
  },
  logLevel: 'warn',
});
