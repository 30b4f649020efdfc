import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;
const patient = { testTimeout: 5 * MINUTE, hookTimeout: 10 * MINUTE };

/** A file's name ending says what it needs. `fast` needs nothing and stays under a minute. */
export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: 'fast',
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.{peer,system,editor}.test.ts'],
          testTimeout: MINUTE,
          hookTimeout: MINUTE,
        },
      },
      { test: { name: 'peers', include: ['test/**/*.peer.test.ts'], ...patient } },
      { test: { name: 'system', include: ['test/**/*.system.test.ts'], ...patient } },
      {
        test: {
          name: 'editor',
          include: ['test/**/*.editor.test.ts'],
          globalSetup: 'test/editor/support/global-setup.ts',
          ...patient,
        },
      },
    ],
  },
});
