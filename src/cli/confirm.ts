import { createInterface } from 'node:readline/promises';
import { MedallionError } from '../core/errors.ts';
import { printable } from './text.ts';

/** Says what is about to happen, and throws unless a person at the terminal agrees. */
export async function confirm(plan: string, signal: AbortSignal): Promise<void> {
  if (!process.stdin.isTTY) {
    throw new MedallionError('usage', `${plan}\nNothing has changed. Add --yes to go on.`);
  }
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  try {
    const answer = await prompt.question(`${printable(plan)}\nGo on? [y/N] `, { signal });
    if (!/^y(es)?$/i.test(answer.trim())) {
      throw new MedallionError('cancelled', 'Nothing has changed.');
    }
  } finally {
    prompt.close();
  }
}
