import { existsSync } from 'node:fs';
import { toProblem } from '../core/errors.ts';
import { memorySetting } from '../core/memory.ts';
import type { Task } from '../core/task.ts';
import { renameJournal } from '../pipeline/rename/journal.ts';
import type { Call, Method, Params, Reply, Result } from '../protocol/requests.ts';
import type { Handlers } from './handler.ts';
import { jobs } from './jobs.ts';
import type { OpenProject } from './open-project.ts';
import { queries } from './queries.ts';

const handlers: Handlers<Method> = { ...queries, ...jobs };

const USES_TABLES = /^(tables|models|pipeline|runs)\//;

export function isJob(method: Method): boolean {
  return method in jobs;
}

/** Does one request in this process. The editor and the command line both end up here. */
export async function perform<M extends Method>(
  open: OpenProject,
  method: M,
  params: Params<M>,
  task: Task,
): Promise<Result<M>> {
  // A bad limit is refused before any work starts. The doctor reports it as one of its findings.
  if (method !== 'doctor/examine') memorySetting();
  const all: Handlers<Method> = { ...handlers, ...open.ownHandlers };
  open.warn = task.warn;
  if (isJob(method) && USES_TABLES.test(method) && existsSync(renameJournal(open.folder))) {
    await (await import('../pipeline/rename/rename.ts')).finishInterruptedRename(open, task);
  }
  return all[method](open, params, task);
}

export async function replyTo(call: Call, open: OpenProject, task: Task): Promise<Reply> {
  try {
    const { server } = call;
    const place = server ? await (await import('./open-server.ts')).openServer(server, task) : open;
    return { result: await perform(place, call.method, call.params, task) };
  } catch (error) {
    const problem = toProblem(error);
    // The editor shows standard error in its log, where a stack helps with a bug report.
    if (problem.reason === 'internal') console.error(error);
    return { problem };
  }
}
