/**
 * Temporary files and folders. Each name says which process made it, so that what a killed process
 * leaves behind is deleted by a later one.
 */
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { digestOf } from './digest.ts';
import { errorCode } from './errors.ts';

const DRAFT = /^\.?medallion-[a-z]+-([\da-f]{8})-(\d+)-[\da-f]{12}/;

const swept = new Set<string>();

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** A process id means nothing to another machine or container that shares the folder. */
const MACHINE = digestOf([os.hostname(), attempt(() => readlinkSync('/proc/self/ns/pid'))]).slice(
  0,
  8,
);

/** `kind` is one word in lower case. */
export function draftName(kind: string): string {
  return `medallion-${kind}-${MACHINE}-${process.pid}-${randomBytes(6).toString('hex')}`;
}

export const isDraft = (name: string): boolean => DRAFT.test(name);

/** A new path in the system's temporary folder. */
export function temporaryPath(kind: string): string {
  sweepDrafts(os.tmpdir());
  return path.join(os.tmpdir(), draftName(kind));
}

/** A new folder there, which only this user can enter. */
export function temporaryFolder(kind: string): string {
  const folder = temporaryPath(kind);
  mkdirSync(folder, { mode: 0o700 });
  return folder;
}

/** A new hidden path, for something that is renamed into place once it is whole. */
export function draftIn(folder: string): string {
  // Listing a long Delta log for every commit would cost more than the commit.
  if (!swept.has(folder)) sweepDrafts(folder);
  swept.add(folder);
  return path.join(folder, `.${draftName('draft')}.tmp`);
}

/** Deletes the drafts whose process has ended. It never fails, since what stays is only litter. */
export function sweepDrafts(folder: string, { recursive = false } = {}): void {
  for (const entry of attempt(() => readdirSync(folder, { recursive, encoding: 'utf8' })) ?? []) {
    const [, machine, pid] = DRAFT.exec(path.basename(entry)) ?? [];
    if (machine !== MACHINE || isAlive(Number(pid))) continue;
    attempt(() => rmSync(path.join(folder, entry), { recursive: true, force: true }));
  }
}

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
  // In a container with no init, an orphan that has ended stays listed for ever.
  return !attempt(() => readFileSync(`/proc/${pid}/status`, 'utf8'))?.includes('State:\tZ');
}
