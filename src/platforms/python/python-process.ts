import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { MedallionError, errorCode } from '../../core/errors.ts';
import { installedPath } from '../../core/installation.ts';
import { endProcessTree } from '../../core/process-tree.ts';
import { HOW_TO_CHOOSE, pythonCommand, pythonEnvironment } from './interpreter.ts';
import { type Message, messageReader, messageStart } from './messages.ts';

/** How long Python has to run its exit handlers, and then its last words have to arrive. */
const GRACE_MS = { exit: 1000, output: 200 };
const LAST_LINES = 5;

interface Listener {
  message(message: Message<unknown>): void;
  /** A line that the user's code or a library printed. */
  line(line: string): void;
}

export interface PythonProcess {
  send(header: object, body: Uint8Array): void;
  /** Settles once the process is gone, with what to tell anyone who still waits for it. */
  ended: Promise<MedallionError>;
  /** Whether it keeps Node from exiting. */
  hold(held: boolean): void;
  kill(): void;
  stop(): Promise<void>;
}

/** Starts the worker. It ends when this process does, however that happens. */
export function startPython(project: string, listener: Listener): PythonProcess {
  const command = pythonCommand(project);
  const isWindows = process.platform === 'win32';
  // -B keeps compiled files out of stored models. The fourth pipe is the worker's lifeline.
  const child = spawn(command, ['-B', '-u', installedPath('python', 'run_worker.py')], {
    cwd: project,
    env: pythonEnvironment(),
    stdio: ['pipe', 'pipe', 'pipe', isWindows ? 'ignore' : 'pipe'],
    detached: !isWindows,
    windowsHide: true,
  }) as ChildProcessWithoutNullStreams;
  const pipes = child.stdio.filter(Boolean) as Socket[];
  // A pipe breaks when the process ends, which is reported below.
  for (const pipe of pipes) pipe.on('error', () => undefined);
  child.stdout.on('data', messageReader(listener.message.bind(listener)));

  let lastLines: string[] = [];
  const lines = createInterface({ input: child.stderr }).on('line', (line) => {
    if (!line.trim()) return;
    lastLines = [...lastLines.slice(1 - LAST_LINES), line.trim()];
    listener.line(line);
  });
  const outputEnded = once(lines, 'close').catch(() => undefined);

  let running = true;
  function kill(): void {
    if (running) endProcessTree(child, 'SIGKILL');
  }
  async function waitForEnd(): Promise<MedallionError> {
    try {
      const [code, signal] = (await once(child, 'exit')) as [number | null, string | null];
      // What it started goes with it. Windows may already have given its id to another process.
      if (!isWindows) kill();
      running = false;
      await Promise.race([outputEnded, sleep(GRACE_MS.output, undefined, { ref: false })]);
      const cause = signal === 'SIGKILL' ? ', perhaps for lack of memory' : '';
      const words = lastLines.length > 0 ? ` It last printed: ${lastLines.join(' | ')}` : '';
      const how = signal ?? `exit code ${String(code)}`;
      const message = `Python (${command}) ended early with ${how}${cause}. ${HOW_TO_CHOOSE}`;
      return new MedallionError('system', message + words);
    } catch (error) {
      const cause = errorCode(error) === 'ENOENT' ? 'was not found' : 'could not be started';
      const message = `Python (${command}) ${cause}. ${HOW_TO_CHOOSE}`;
      return new MedallionError('system', message, { cause: error });
    } finally {
      for (const pipe of pipes) pipe.destroy();
    }
  }
  const ended = waitForEnd();

  function hold(held: boolean): void {
    for (const handle of [child, ...pipes]) handle[held ? 'ref' : 'unref']();
  }
  return {
    ...{ ended, hold, kill },
    send(header, body) {
      child.stdin.write(messageStart(header, body));
      child.stdin.write(body);
    },
    async stop() {
      hold(true);
      child.stdin.end();
      const impatience = setTimeout(kill, GRACE_MS.exit);
      await ended;
      clearTimeout(impatience);
    },
  };
}
