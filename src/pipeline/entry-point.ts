import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { MedallionError, messageOf } from '../core/errors.ts';
import { endProcessTree } from '../core/process-tree.ts';
import { suggest } from '../core/suggest.ts';
import type { Task } from '../core/task.ts';
import { commandLine, parameterValues } from '../project/mlproject/command-line.ts';
import { readMlproject } from '../project/mlproject/entry-points.ts';
import type { EntryRequest } from '../protocol/mlproject.ts';
import type { Services } from '../registry/services.ts';
import { MLFLOW_TAGS } from '../protocol/runs.ts';
import { gitTags } from '../tracking/git-state.ts';
import { withRun } from '../training/contest/run-log.ts';

/** Less than a cancelled job has left to live. */
const GRACE_MS = 1000;

/** Any of these would take the place of the project's own token or experiment. */
const INHERITED =
  /^MLFLOW_(TRACKING_(USERNAME|PASSWORD|AUTH|AWS_SIGV4)|REGISTRY_URI|EXPERIMENT_NAME)$/;

/** Runs an MLproject entry point as a run, which its code resumes. Output comes as progress. */
export async function runEntryPoint(
  { project, tracking }: Pick<Services, 'project' | 'tracking'>,
  request: EntryRequest,
  task: Task,
): Promise<{ run_id: string }> {
  const { file, entry_point: name } = request;
  const folder = path.dirname(file);
  const { entryPoints, usesDocker, name: experiment = project.name } = readMlproject(file);
  const entry = entryPoints.find((each) => each.name === name);
  if (!entry) {
    const hint = suggest(
      name,
      entryPoints.map((each) => each.name),
    );
    throw new MedallionError('usage', `${file} has no entry point "${name}". ${hint}`);
  }
  if (usesDocker) {
    const message =
      'This MLproject has a docker_env, which Medallion cannot start. Use "mlflow run".';
    throw new MedallionError('unsupported', message);
  }
  const values = parameterValues(entry, request.parameters, folder);
  const command = commandLine(entry.command, values);

  const experimentId = tracking.experimentId(experiment);
  const script = /[^\s"']+\.py\b/.exec(entry.command)?.[0];
  const tags = {
    ...(await gitTags(folder)),
    [MLFLOW_TAGS.sourceType]: 'PROJECT',
    [MLFLOW_TAGS.source]: path.resolve(folder, script ?? '.'),
    [MLFLOW_TAGS.entryPoint]: name,
  };
  // As with `mlflow run`, a path is logged as it was given.
  const params = Object.fromEntries(
    entry.parameters.map((it) => [it.name, request.parameters[it.name] ?? it.default ?? '']),
  );
  return withRun(tracking, { experimentId, name, params, tags }, task.signal, async (run_id) => {
    const run = { MLFLOW_RUN_ID: run_id, MLFLOW_EXPERIMENT_ID: experimentId };
    await runCommand(command, { cwd: folder, env: { ...environmentOf(request), ...run } }, task);
    return { run_id };
  });
}

function environmentOf({ environment, python }: EntryRequest): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => !INHERITED.test(name) && name !== 'ELECTRON_RUN_AS_NODE',
  );
  const first = python && path.isAbsolute(python) ? path.dirname(python) + path.delimiter : '';
  return {
    // Windows spells it Path.
    ...Object.fromEntries(
      kept.map(([name, value = '']) => [name, /^path$/i.test(name) ? first + value : value]),
    ),
    // Python holds back what it prints to a pipe, and on Windows writes it in a code page.
    PYTHONUNBUFFERED: '1',
    PYTHONIOENCODING: 'utf-8',
    ...environment,
  };
}

async function runCommand(
  { program, args }: ReturnType<typeof commandLine>,
  place: { cwd: string; env: NodeJS.ProcessEnv },
  { signal, progress }: Task,
): Promise<void> {
  const isWindows = process.platform === 'win32';
  const child = spawn(program, args, {
    ...place,
    stdio: ['ignore', 'pipe', 'pipe'],
    // A group of its own lets the shell be ended together with all that it started.
    detached: !isWindows,
    windowsVerbatimArguments: true,
    windowsHide: true,
  });
  for (const output of [child.stdout, child.stderr]) {
    output.setEncoding('utf8').on('data', (message: string) => progress({ message }));
  }
  const end = (how: NodeJS.Signals): void => endProcessTree(child, how);
  function cancel(): void {
    end('SIGINT');
    setTimeout(end, GRACE_MS, 'SIGKILL').unref();
  }
  signal.addEventListener('abort', cancel);
  try {
    const [code, killedBy] = (await once(child, 'close').catch((error: unknown) => {
      throw new MedallionError('system', `${program} could not be started: ${messageOf(error)}`);
    })) as [number | null, string | null];
    if (signal.aborted) end('SIGKILL');
    signal.throwIfAborted();
    if (code === 0) return;
    throw new MedallionError(
      'system',
      `The command ended with ${killedBy ?? `exit code ${code}`}.`,
    );
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}
