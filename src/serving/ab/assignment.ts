import { hash } from 'node:crypto';
import type { Cell } from '../requests/cells.ts';

/**
 * Gives each key a fixed place between 0 and 1, the same on every server and after a restart. So a
 * larger share only adds keys to the challenger's. The name keeps two models' tests independent.
 */
export function goesToChallenger(model: string, key: Cell[], share: number): boolean {
  const digest = hash('sha256', JSON.stringify([model, ...key]));
  return parseInt(digest.slice(0, 12), 16) / 2 ** 48 < share;
}

/** How the log names a test. Only rows of one test were split by chance, and can be compared. */
export const testName = (champion: number, challenger: number): string =>
  `${champion} vs ${challenger}`;

export function versionsOf(test: string): [champion: number, challenger: number] {
  const [champion, challenger] = test.split(' vs ');
  return [Number(champion), Number(challenger)];
}
