import { fromProblem } from '../core/errors.ts';
import { silentTask } from '../core/task.ts';
import { loadProject } from '../project/load.ts';
import type { Params } from '../project/params.ts';
import type { Validation } from '../protocol/models.ts';
import type { Gatekeeper } from '../registry/gatekeeper.ts';
import type { Listening } from '../serving/host.ts';
import { startServer, type ServerOptions } from '../serving/server.ts';
import { newToken } from '../serving/token.ts';
import { runInOwnProcess } from './job-process.ts';
import { servedProject } from './server-project.ts';

export type ServeOptions = Omit<ServerOptions, 'gatekeeper' | 'project'> & { overrides?: Params };

/** Nothing here may import the lakehouse: a server that only tracks should not load DuckDB. */
export function serveProject({ overrides, ...options }: ServeOptions): Promise<Listening> {
  const { folder } = options;
  const gatekeeper = gatekeeperOf(folder, overrides);
  return startServer({ ...options, gatekeeper, project: servedProject(folder, overrides) });
}

/** Says at once if this is no project, and makes up a token if it is given none. */
export async function serveForTerminal(
  folder: string,
  { token = newToken(), ...options }: { port: number; token?: string; overrides: Params },
): Promise<Listening & { token: string }> {
  loadProject(folder, options.overrides);
  const place = { folder, scheme: 'vscode', workingFolder: process.cwd() };
  return { ...(await serveProject({ ...place, ...options, token })), token };
}

function gatekeeperOf(folder: string, overrides?: Params): Gatekeeper {
  const underWay = new Map<string, Promise<Validation>>();

  async function validate(model: string, version: number): Promise<Validation> {
    const call = { id: 0, method: 'models/validate', folder, params: { model, version } } as const;
    const reply = await runInOwnProcess({ ...call, overrides }, silentTask());
    if ('problem' in reply) throw fromProblem(reply.problem);
    return reply.result as Validation;
  }

  return {
    // The file is read each time, so an edit counts at once and a broken file lets nothing by.
    declares: (model) => loadProject(folder, overrides).models.has(model),
    validate({ name, version }) {
      // A client that tires of waiting asks again, and should join the job that it started.
      const key = `${name}/${version}`;
      const job = underWay.get(key) ?? validate(name, version).finally(() => underWay.delete(key));
      underWay.set(key, job);
      return job;
    },
  };
}
