import { type ChildProcess, spawn } from 'node:child_process';

/** Signals a process and all that it started. Outside Windows it must have been spawned detached. */
export function endProcessTree({ pid }: ChildProcess, how: NodeJS.Signals): void {
  if (pid === undefined) return;
  try {
    if (process.platform !== 'win32') process.kill(-pid, how);
    else spawn('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
  } catch {
    // They have all ended already.
  }
}
