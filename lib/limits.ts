/** Input beyond these is refused before any work starts. docs/reference.md lists them. */
export const LIMITS = {
  degree: 1024,
  paths: 200_000_000,
  pathSteps: 1e15,
  samples: 100_001,
  points: 10_000_000,
  stages: 1000,
  channelPoints: 256,
  flowSteps: 100_000_000,
  probes: 100,
  probeSamples: 1_000_000,
  rate: 1e6,
  time: 1e9,
  threads: 1024,
  memoryBytes: 8 * 2 ** 30,
  caseFileBytes: 4 * 2 ** 20,
  caseFileNesting: 32,
} as const;
