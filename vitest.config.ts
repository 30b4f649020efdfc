import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;

/** A suite's name ending says what it needs; `fast` needs nothing and stays under a minute. */
const suites = {
  peers: 'test/**/*.peer.test.ts',
  system: 'test/**/*.system.test.ts',
  editor: 'test/**/*.editor.test.ts',
};

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'fast',
          include: ['test/**/*.test.ts'],
          exclude: Object.values(suites),
          testTimeout: MINUTE,
          hookTimeout: MINUTE,
        },
      },
      ...Object.entries(suites).map(([name, pattern]) => ({
        test: { name, include: [pattern], testTimeout: 5 * MINUTE, hookTimeout: 10 * MINUTE },
      })),
    ],
    maxWorkers: 2,
  },
});
