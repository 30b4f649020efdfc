import { fork } from 'node:child_process';
import os from 'node:os';
import { sweepDrafts } from '../core/drafts.ts';
import type { Problem } from '../core/errors.ts';
import { entryPointPath } from '../core/installation.ts';
import type { Progress, Task } from '../core/task.ts';
import type { Call, Reply } from '../protocol/requests.ts';

export type ToJob = { call: Call } | { cancel: true };
export type FromJob = { progress: Progress } | { warning: string } | { reply: Reply };

/** How long a cancelled job has to close its runs and remove its half-written files. */
export const GRACE_MS = 1500;

/** Does a job in a process of its own, and answers only once that process is gone. */
export function runInOwnProcess(call: Call, task: Task): Promise<Reply> {
  const child = fork(entryPointPath('job'), {
    serialization: 'advanced',
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    // A debugger's port cannot be shared with the parent.
    execArgv: [],
  });
  // A job that has just ended cannot be told anything, and its exit is handled below.
  const send = (message: ToJob): boolean => child.send(message, () => undefined);

  let reply: Reply | undefined;
  child.on('message', (message: FromJob) => {
    if ('progress' in message) task.progress(message.progress);
    else if ('warning' in message) task.warn(message.warning);
    else reply = message.reply;
  });
  const cancel = (): void => {
    send({ cancel: true });
    setTimeout(() => child.kill('SIGKILL'), GRACE_MS).unref();
  };
  task.signal.addEventListener('abort', cancel);
  send({ call });

  return new Promise((resolve) => {
    child.on('error', ({ message }) => {
      resolve({ problem: { reason: 'system', message: `The job could not start: ${message}` } });
    });
    child.on('close', (code, signal) => {
      task.signal.removeEventListener('abort', cancel);
      if (!reply) sweepDrafts(os.tmpdir());
      resolve(reply ?? { problem: endedEarly(task, signal ?? `exit code ${String(code)}`) });
    });
  });
}

function endedEarly(task: Task, how: string): Problem {
  if (task.signal.aborted) return { reason: 'cancelled', message: 'Cancelled.' };
  return {
    reason: 'system',
    message:
      `The job's process ended early (${how}), perhaps for lack of memory. ` +
      'What it had finished is kept. Close other programs or lower MEDALLION_MEMORY, and try again.',
  };
}
