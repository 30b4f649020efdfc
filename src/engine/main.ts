import {
  createMessageConnection,
  IPCMessageReader,
  IPCMessageWriter,
  RequestType,
  type CancellationToken,
} from 'vscode-jsonrpc/node';
import type { Task } from '../core/task.ts';
import {
  CALL,
  type Call,
  type ClientEvents,
  type EngineEvents,
  type Reply,
} from '../protocol/requests.ts';
import { assertSqliteWorks } from '../tracking/database.ts';
import { runInOwnProcess } from './job-process.ts';
import { OpenProject } from './open-project.ts';
import { isJob, replyTo } from './perform.ts';
import { stopServerThread, stopServerThreads } from './server-threads.ts';
import { adoptVariables } from './variables.ts';
import { watchProject } from './watch.ts';

const connection = createMessageConnection(
  new IPCMessageReader(process),
  new IPCMessageWriter(process),
);
const projects = new Map<string, OpenProject>();
const watchers = new Map<string, Disposable>();

function notify<Event extends keyof EngineEvents>(event: Event, params: EngineEvents[Event]): void {
  void connection.sendNotification(event, params);
}

function projectIn(folder: string): OpenProject {
  const open = projects.get(folder) ?? new OpenProject(folder);
  projects.set(folder, open);
  return open;
}

function taskOf({ id }: Call, token: CancellationToken): Task {
  const cancellation = new AbortController();
  token.onCancellationRequested(() => cancellation.abort());
  return {
    signal: cancellation.signal,
    progress: (progress) => notify('progress', { id, ...progress }),
    warn: (message) => notify('warning', { id, message }),
  };
}

async function answer(call: Call, token: CancellationToken): Promise<Reply> {
  adoptVariables(call.variables);
  if (isJob(call.method)) return runInOwnProcess(call, taskOf(call, token));

  // Nothing is remembered between requests that a terminal could have changed meanwhile.
  const open = projectIn(call.folder);
  open.forgetSettings();
  try {
    return await replyTo(call, open, taskOf(call, token));
  } finally {
    open.closeTracking();
  }
}

function watch({ folders }: ClientEvents['watch']): void {
  for (const [folder, watcher] of watchers) {
    if (folders.includes(folder)) continue;
    watcher[Symbol.dispose]();
    watchers.delete(folder);
    void stopServerThread(folder);
  }
  for (const folder of folders.filter((each) => !watchers.has(each))) {
    watchers.set(
      folder,
      watchProject(projectIn(folder), (topics) => notify('changed', { folder, topics })),
    );
  }
}

// The editor has gone. Only the servers hold anything unsaved, and `exit` would wait for queries.
let stopping: Promise<unknown> | undefined;
for (const event of ['disconnect', 'SIGTERM']) {
  process.on(event, () => {
    stopping ??= stopServerThreads().finally(() => process.kill(process.pid, 'SIGKILL'));
  });
}

assertSqliteWorks();
connection.onRequest(new RequestType<Call, Reply, never>(CALL), answer);
connection.onNotification('watch', watch);
connection.listen();
notify('ready', { node: process.versions.node });
