// Node takes longer to load 250 small modules than to answer a small case. So the library and the command are
// bundled, over the entry that tsc wrote. tsc's other modules stay for the benchmarks, and are not shipped.
import { defineConfig } from 'rolldown';

export default defineConfig({
  input: { index: './lib/index.ts', cli: './lib/cli.ts', 'sheet-worker': './lib/io/data/sheet-worker.js' },
  platform: 'node',
  // Every package stays a dependency.
  external: /^[^./]/,
  output: { dir: 'dist', chunkFileNames: 'part-[name].js', comments: false },
  logLevel: 'warn',
});
