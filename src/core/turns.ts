import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { digestOf } from './digest.ts';
import { diskFault } from './disk-faults.ts';
import { stateFolder } from './environment.ts';
import { errorCode } from './errors.ts';
import { lockFile } from './process-lock.ts';
import type { Task } from './task.ts';

const USUAL_PAUSE_MS = 50;

/**
 * Does a step of a project once no other window or terminal is doing the same one. Whoever comes
 * second then finds it done, where both would otherwise do it and one would lose.
 */
export async function inTurn<T>(
  projectFolder: string,
  step: string,
  task: Task,
  work: () => Promise<T>,
): Promise<T> {
  const file = path.join(
    stateFolder(projectFolder),
    'turns',
    `${digestOf(step.toLowerCase())}.lock`,
  );
  let turn = tryTurn(file);
  if (turn === 'taken') {
    task.progress({ message: `Waiting for another job to finish ${step}`, lasting: true });
  }
  while (turn === 'taken') {
    // Two who ask at the same instant are both refused, so they must not keep step.
    await setTimeout(USUAL_PAUSE_MS * (0.5 + Math.random()), undefined, { signal: task.signal });
    turn = tryTurn(file);
  }
  try {
    return await work();
  } finally {
    turn?.[Symbol.dispose]();
  }
}

/** The file stays, since deleting it could let two processes lock two files of one name. */
function tryTurn(file: string): Disposable | 'taken' | undefined {
  const folder = path.dirname(file);
  try {
    if (mkdirSync(folder, { recursive: true }))
      writeFileSync(path.join(folder, '.gitignore'), '*\n');
    return lockFile(file, { timeout: 0 });
  } catch (error) {
    if (errorCode(error) === 'SQLITE_BUSY') return 'taken';
    // A project that cannot be written to may still be up to date.
    if (diskFault(error)) return undefined;
    throw error;
  }
}
