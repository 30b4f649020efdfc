/**
 * The most memory that a command may use, and who has been promised what. Code that keeps large
 * arrays reserves their size first, and DuckDB, which can spill to disk, makes do with the rest.
 */
import os from 'node:os';
import { MedallionError, type SourceLocation } from './errors.ts';

export const MB = 1e6;

const UNITS: Record<string, number> = {
  m: 1e6,
  g: 1e9,
  t: 1e12,
  mi: 2 ** 20,
  gi: 2 ** 30,
  ti: 2 ** 40,
};
const SIZE = /^(\d+(?:\.\d+)?) *([mgt]i?)b?$/;

/** Less leaves no room for work. */
export const MIN_MEMORY = 500 * MB;
/** Node, DuckDB's code, and the small objects that nobody counts. */
const RUNTIME_BYTES = 200 * MB;
/** What DuckDB needs to read a table, so arrays never get it. */
const READING = { share: 0.1, minBytes: 100 * MB };

let reserved = 0;

/** Rounded for a message, such as "4.0 GB" or "500 MB". */
export function formatBytes(bytes: number): string {
  return bytes < 999.5 * MB ? `${Math.ceil(bytes / MB)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

/** The machine's, or its container's if that is less. */
export function machineMemory(): number {
  return Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
}

/** The bytes that `MEDALLION_MEMORY` names, if it is set. */
export function memorySetting(): number | undefined {
  const text = process.env.MEDALLION_MEMORY?.trim();
  if (!text) return undefined;
  const [, number, unit = ''] = SIZE.exec(text.toLowerCase()) ?? [];
  const bytes = Math.floor(Number(number) * (UNITS[unit] ?? NaN));
  if (bytes >= MIN_MEMORY) return bytes;
  throw new MedallionError(
    'usage',
    `MEDALLION_MEMORY is "${text}". Set it to a size of 500MB or more with its unit, such as 4GB, ` +
      'or unset it to use half of the machine.',
  );
}

/** The most resident memory that this process may have. */
export function memoryLimit(): number {
  const machine = machineMemory();
  return Math.min(machine, memorySetting() ?? Math.max(MIN_MEMORY, Math.floor(machine / 2)));
}

/** What the runtime and the reservations leave of the limit. */
export function unreservedMemory(): number {
  return Math.max(0, memoryLimit() - RUNTIME_BYTES - reserved);
}

/** The most that can still be reserved. */
export function reservableMemory(): number {
  const reading = Math.max(READING.minBytes, memoryLimit() * READING.share);
  return Math.max(0, Math.floor(unreservedMemory() - reading));
}

/** What is to be held in memory, in the words of an error. */
export interface Need {
  /** A sentence's subject, such as "Training on 1,000 rows". */
  subject: string;
  /** How else to make it fit, as a clause that can follow "or". */
  advice: string;
  location?: SourceLocation;
}

/** Refuses at once what would only run out of memory much later. */
export function requireMemory(bytes: number, { subject, advice, location }: Need): void {
  if (bytes <= reservableMemory()) return;
  const held = RUNTIME_BYTES + reserved + bytes;
  const needed = Math.max(held + READING.minBytes, held / (1 - READING.share));
  // Rounded up, so that a limit of the figure shown is not refused here again.
  const shown = formatBytes(Math.ceil(needed / (100 * MB)) * 100 * MB);
  throw new MedallionError(
    'data',
    `${subject} needs at least ${shown} of memory, ${overLimit(advice)}`,
    {
      location,
    },
  );
}

/** Keeps `bytes` from DuckDB and from other reservations until the result is disposed of. */
export function reserveMemory(bytes: number, need: Need): Disposable {
  requireMemory(bytes, need);
  return reserveUpTo(bytes);
}

/** Never refuses, so it suits memory that has a check of its own. */
export function reserveUpTo(bytes: number): Disposable {
  let held = Math.min(bytes, reservableMemory());
  reserved += held;
  return {
    [Symbol.dispose]() {
      reserved -= held;
      held = 0;
    },
  };
}

/** The end of a sentence about what did not fit, and a sentence with the fix. */
export function overLimit(advice: string): string {
  const limit = formatBytes(memoryLimit());
  if (memoryLimit() === machineMemory()) {
    return `and MEDALLION_MEMORY allows all of this machine's ${limit}. Use a larger machine, or ${advice}.`;
  }
  const origin = memorySetting() === undefined ? ' by default' : '';
  return `and MEDALLION_MEMORY allows ${limit}${origin}. Raise it, or ${advice}.`;
}
