import { readFileSync, statSync } from 'node:fs';
import { MedallionError } from '../core/errors.ts';

const LARGEST_BYTES = 4 * 2 ** 20;

/** Reads a project or query file however a Windows editor saved it. Undefined if it is absent. */
export function readTextFile(file: string): string | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return undefined;
  if (stats.size > LARGEST_BYTES) {
    throw new MedallionError('project', 'This file is over the limit of 4 MB. Split it up.', {
      location: { file, line: 1, column: 1 },
    });
  }
  const bytes = readFileSync(file);
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // A guessed code page could turn 'São Paulo' in a WHERE clause into text that matches nothing.
    const [before = ''] = bytes.toString('utf8').split('\uFFFD');
    throw new MedallionError('project', 'This file is not UTF-8 text. Save it as UTF-8.', {
      location: { file, line: before.split('\n').length, column: 1 },
    });
  }
}
