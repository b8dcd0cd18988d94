import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // Only a hang reaches these; no test depends on speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // So that one thread can be compared with two on any machine.
    env: { RHEOKIN_THREADS: '2', RHEOKIN_CACHE: '' },
    reporters: ['default', './verify/reporter.ts'],
    projects: [
      { extends: true, test: { name: 'test', include: ['test/*.test.ts'], maxWorkers: '100%' } },
      { extends: true, test: { name: 'integration', include: ['test/integration/*.test.ts'] } },
      { extends: true, test: { name: 'verify', include: ['verify/**/*.test.ts'], testTimeout: 3_600_000 } },
    ],
  },
});
