import { t } from '@vscode/l10n';
import { fork, type ChildProcess } from 'node:child_process';
import path from 'node:path';
import {
  createMessageConnection,
  IPCMessageReader,
  IPCMessageWriter,
  type MessageConnection,
} from 'vscode-jsonrpc/node';
import { MedallionError, messageOf } from '../../core/errors.ts';
import type { EngineEvents } from '../../protocol/requests.ts';

const START_LIMIT_MS = 60_000;

/** A Node that the engine might run on. */
export interface Runtime {
  /** How messages refer to it. */
  name: string;
  executable: string;
  /** Environment variables that must hold from the engine's start. */
  variables?: Record<string, string>;
}

export interface EngineProcess {
  child: ChildProcess;
  connection: MessageConnection;
  runtime: Runtime;
}

export function describeExit(code: number | null, signal: string | null): string {
  return signal ?? t('exit code {0}', String(code));
}

function launchOn(
  runtime: Runtime,
  script: string,
  log: (line: string) => void,
): Promise<EngineProcess> {
  const child = fork(script, {
    execPath: runtime.executable,
    // The extension host's own flags, such as its debugger's port, are not for the engine.
    execArgv: [],
    // Windows looks for programs in the working folder first, so that must not be the user's.
    cwd: path.dirname(script),
    env: { ...process.env, ...runtime.variables, ELECTRON_RUN_AS_NODE: '1' },
    serialization: 'advanced',
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  for (const output of [child.stdout, child.stderr]) {
    output?.setEncoding('utf8').on('data', (text: string) => log(text.trimEnd()));
  }
  const connection = createMessageConnection(
    new IPCMessageReader(child),
    new IPCMessageWriter(child),
  );
  const { promise, resolve, reject } = Promise.withResolvers<EngineProcess>();
  const limit = setTimeout(() => child.kill('SIGKILL'), START_LIMIT_MS);
  child.on('error', reject);
  child.on('exit', (code, signal) => reject(new Error(describeExit(code, signal))));
  connection.onNotification('ready', ({ node }: EngineEvents['ready']) => {
    log(`The engine started on ${runtime.name} (Node ${node}).`);
    resolve({ child, connection, runtime });
  });
  connection.listen();
  return promise.finally(() => clearTimeout(limit));
}

/** Starts the engine on the first runtime where it gets as far as loading its native modules. */
export async function launchEngine(
  script: string,
  runtimes: Runtime[],
  log: (line: string) => void,
): Promise<EngineProcess> {
  const failures: string[] = [];
  for (const runtime of runtimes) {
    try {
      return await launchOn(runtime, script, log);
    } catch (error) {
      log(`The engine could not start on ${runtime.name}: ${messageOf(error)}`);
      failures.push(`${runtime.name} (${messageOf(error)})`);
    }
  }
  const tried = failures.reduce((earlier, next) => t('{0} or {1}', earlier, next));
  throw new MedallionError(
    'system',
    t(
      'Medallion\'s engine could not start on {0}. Install Node 22 or later, and name it in the setting "medallion.nodePath".',
      tried,
    ),
  );
}
