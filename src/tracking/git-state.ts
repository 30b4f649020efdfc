import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { MLFLOW_TAGS } from '../protocol/runs.ts';

/** A checkout's own settings could name a program to run, and a status must not take git's lock. */
const GIT = ['-c', 'core.fsmonitor=false', '--no-optional-locks'];
const STATUS = [
  'status',
  '--porcelain=v2',
  '--branch',
  '--no-ahead-behind',
  '--untracked-files=no',
];
const LONGEST_WAIT_MS = 10_000;

/**
 * The commit that `folder` is at and whether tracked files differ from it, as MLflow's tags. There
 * are none without git or a commit, and it never fails: start it early and wait for it late.
 */
export function gitTags(folder: string): Promise<Record<string, string>> {
  // On a Mac without developer tools, merely starting git opens a dialog.
  if (!isInCheckout(folder)) return Promise.resolve({});
  return new Promise((resolve) => {
    const options = { timeout: LONGEST_WAIT_MS, windowsHide: true };
    // Output that is cut short for its length still has the commit and a first change.
    execFile('git', ['-C', folder, ...GIT, ...STATUS], options, (error, status) => {
      const commit = /^# branch\.oid ([\da-f]+)$/m.exec(status)?.[1];
      const isDirty = /^[^#\n]/m.test(status);
      const isKnown = commit !== undefined && (isDirty || !error);
      resolve(
        isKnown ? { [MLFLOW_TAGS.commit]: commit, [MLFLOW_TAGS.dirty]: String(isDirty) } : {},
      );
    });
  });
}

function isInCheckout(folder: string): boolean {
  const parent = path.dirname(folder);
  return existsSync(path.join(folder, '.git')) || (parent !== folder && isInCheckout(parent));
}
