import type { CallEngine } from '../assist/mcp/tool.ts';
import { serveMcp } from '../assist/mcp/server.ts';
import { fromProblem } from '../core/errors.ts';
import type { Params } from '../project/params.ts';
import type { Result } from '../protocol/requests.ts';
import { runInOwnProcess } from './job-process.ts';
import { OpenProject } from './open-project.ts';
import { isJob, perform } from './perform.ts';

/** As in the editor, each request reads the project afresh and each job has a process of its own. */
export function serveAgents(
  { folder, overrides }: { folder: string; overrides: Params },
  options: { values: boolean; signal: AbortSignal },
): Promise<void> {
  const call: CallEngine = async (method, params, task) => {
    if (!isJob(method)) {
      using open = new OpenProject(folder, overrides);
      return await perform(open, method, params, task);
    }
    const reply = await runInOwnProcess({ id: 0, method, folder, overrides, params }, task);
    if ('problem' in reply) throw fromProblem(reply.problem);
    return reply.result as Result<typeof method>;
  };
  return serveMcp(call, options);
}
