import { existsSync } from 'node:fs';
import { describe } from 'vitest';
import { hasPythonPeers } from '../../scripts/lib/python.ts';
import { installedPath } from '../../src/core/installation.ts';

export interface Prerequisite {
  name: string;
  available: boolean;
  /** Only what no script can install may be absent in CI. */
  optionalInCi?: boolean;
}

/** A public data file or golden table in the folder beside the checkout. */
export const sharedPath = (...segments: string[]) => installedPath('..', 'shared', ...segments);

export const SHARED: Prerequisite = {
  name: 'the real data in ../shared',
  available: existsSync(sharedPath('data')),
  optionalInCi: true,
};

export const PYTHON: Prerequisite = { name: 'the Python peers', available: hasPythonPeers() };

/** A suite that skips aloud where it lacks something, and fails for the same lack in CI. */
export function describeWith(needs: Prerequisite[], title: string, suite: () => void) {
  const missing = needs.filter((need) => !need.available);
  if (missing.length === 0) return describe(title, suite);

  const reason = `needs ${missing.map((need) => need.name).join(' and ')}`;
  if (process.env.CI && missing.some((need) => !need.optionalInCi)) {
    throw new Error(`"${title}" ${reason}, and CI may not skip it.`);
  }
  process.stderr.write(`SKIPPED: "${title}" ${reason}.\n`);
  return describe.skip(`${title} (${reason})`, suite);
}
