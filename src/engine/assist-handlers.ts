import { fromProblem } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Answer, AssistJobs, AssistQueries, Refusal } from '../protocol/assist.ts';
import type { Handlers } from './handler.ts';
import { runInOwnProcess } from './job-process.ts';
import type { OpenProject } from './open-project.ts';

const MEMORY_WATCH_MS = 20;

/** DuckDB cannot be interrupted inside a function, so only a process of its own can be timed. */
async function limitedQuery(
  { folder, overrides }: OpenProject,
  sql: string,
  task: Task,
): Promise<Answer | Refusal> {
  const { allowedSeconds, overLimit } = await import('../assist/sql/limits.ts');
  const seconds = allowedSeconds();
  task.signal.throwIfAborted();
  task.progress({ message: 'Running the query' });
  const timeout = AbortSignal.timeout(Math.ceil(seconds * 1000));
  const reply = await runInOwnProcess(
    { id: 0, method: 'assist/execute', folder, overrides, params: { sql } },
    { ...task, signal: AbortSignal.any([task.signal, timeout]) },
  );
  if ('result' in reply) return reply.result as Answer | Refusal;
  task.signal.throwIfAborted();
  if (timeout.aborted) return overLimit(`was stopped after ${seconds} s`);
  if (reply.problem.reason === 'system')
    return overLimit('ended early, probably for lack of memory');
  throw fromProblem(reply.problem);
}

export const assistQueries: Handlers<keyof AssistQueries> = {
  async 'ask/setup'({ lakehouse, project }) {
    const { builtAmong, tablesInScope } = await import('../assist/sql/scope.ts');
    const { endpointName } = await import('../assist/ask/endpoint.ts');
    const { sharesValues } = await import('../assist/ask/consent.ts');
    return {
      tables: builtAmong(await tablesInScope(lakehouse)).map(({ name }) => name),
      examples: project.ask?.examples.map(({ question }) => question) ?? [],
      endpoint: endpointName(),
      sharesValues: sharesValues(),
    };
  },

  'ask/prompt': async ({ lakehouse }, question, task) =>
    (await import('../assist/ask/prompt.ts')).promptFor(lakehouse, question, task.signal),

  'ask/complete': async (_, { messages }, task) =>
    (await import('../assist/ask/endpoint.ts')).complete(messages, task),

  async 'ask/attempt'(open, { reply }, task) {
    const { attempt } = await import('../assist/ask/attempt.ts');
    return attempt(reply, (sql) => limitedQuery(open, sql, task));
  },

  'ask/save': async ({ lakehouse }, request) =>
    (await import('../assist/ask/save.ts')).saveAnswer(lakehouse, request),

  'assist/tables': async ({ lakehouse }) =>
    (await import('../assist/sql/scope.ts')).tablesInScope(lakehouse),

  'assist/query': (open, { sql }, task) => limitedQuery(open, sql, task),

  'assist/snippet': async (open, { of, language }) =>
    (await import('../assist/notebooks/snippets.ts')).snippetOf(open, of, language),

  'assist/notebook': async (open, loaded) =>
    (await import('../assist/notebooks/write-notebook.ts')).writeNotebook(open, loaded),
};

export const assistJobs: Handlers<keyof AssistJobs> = {
  async 'assist/execute'({ lakehouse }, { sql }, task) {
    const { executeInScope } = await import('../assist/sql/execute.ts');
    const { MOST_PROCESS_BYTES } = await import('../assist/sql/limits.ts');
    setInterval(() => {
      if (process.memoryUsage.rss() > MOST_PROCESS_BYTES) process.kill(process.pid, 'SIGKILL');
    }, MEMORY_WATCH_MS).unref();
    return executeInScope(lakehouse, sql, task.signal);
  },
};
