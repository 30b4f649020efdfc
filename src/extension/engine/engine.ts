import { t } from '@vscode/l10n';
import { CancellationTokenSource } from 'vscode-jsonrpc/node';
import { fromProblem, MedallionError } from '../../core/errors.ts';
import { silentTask, type Task } from '../../core/task.ts';
import {
  CALL,
  type Call,
  type ClientEvents,
  type EngineEvents,
  type Method,
  type Params,
  type Reply,
  type Result,
} from '../../protocol/requests.ts';
import { describeExit, launchEngine, type EngineProcess, type Runtime } from './launch.ts';

/** An engine that dies this often is left stopped, since starting it again is not helping. */
const CRASH_LIMIT = { count: 3, withinMs: 60_000 };

/** What the engine needs from the editor, and tells it. */
export interface EngineHost {
  script: string;
  /** In order of preference. */
  runtimes: () => Runtime[];
  variables: (folder: string, method: Method) => Promise<Call['variables']>;
  log: (line: string) => void;
  onFallback: (wanted: Runtime, used: Runtime) => void;
  onFailedStart: (error: unknown) => void;
  onDeath: (how: string, restarting: boolean) => void;
  onChange: (change: EngineEvents['changed']) => void;
}

/** The extension's end of the engine, which starts with the first call and again if it dies. */
export class Engine {
  readonly #host: EngineHost;
  readonly #tasks = new Map<number, Task>();
  #process: Promise<EngineProcess> | undefined;
  #watched: string[] = [];
  #deaths: number[] = [];
  #lastId = 0;

  constructor(host: EngineHost) {
    this.#host = host;
  }

  async call<M extends Method>(
    folder: string,
    method: M,
    params: Params<M>,
    task: Task = silentTask(),
    server?: Call['server'],
  ): Promise<Result<M>> {
    const [{ connection }, variables] = await Promise.all([
      (this.#process ??= this.#start()),
      this.#host.variables(folder, method),
    ]);
    task.signal.throwIfAborted();
    const call: Call<M> = { id: ++this.#lastId, method, folder, params, variables, server };
    const cancellation = new CancellationTokenSource();
    const cancel = (): void => cancellation.cancel();
    task.signal.addEventListener('abort', cancel);
    this.#tasks.set(call.id, task);
    let reply: Reply<M>;
    try {
      reply = await connection.sendRequest(CALL, call, cancellation.token);
    } catch (cause) {
      task.signal.throwIfAborted();
      throw new MedallionError('system', t('The engine stopped before it had finished.'), {
        cause,
      });
    } finally {
      task.signal.removeEventListener('abort', cancel);
      this.#tasks.delete(call.id);
    }
    if ('problem' in reply) throw fromProblem(reply.problem);
    return reply.result;
  }

  /** Names the projects whose changes to report. This alone does not start the engine. */
  watch(folders: string[]): void {
    this.#watched = folders;
    this.#whenRunning((running) => this.#sendWatched(running));
  }

  restart(): void {
    this.dispose();
    this.#deaths = [];
    this.reportEverythingChanged();
  }

  dispose(): void {
    this.#whenRunning(({ child }) => child.kill());
    this.#process = undefined;
  }

  #start(): Promise<EngineProcess> {
    const { script, log, onFallback, onChange } = this.#host;
    const runtimes = this.#host.runtimes();
    const started = launchEngine(script, runtimes, log).then((running) => {
      const { child, connection, runtime } = running;
      if (runtimes[0] && runtimes[0] !== runtime) onFallback(runtimes[0], runtime);
      connection.onNotification('changed', onChange);
      connection.onNotification('progress', ({ id, ...update }: EngineEvents['progress']) => {
        this.#tasks.get(id)?.progress(update);
      });
      connection.onNotification('warning', ({ id, message }: EngineEvents['warning']) => {
        this.#tasks.get(id)?.warn(message);
      });
      child.on('exit', (code, signal) => {
        connection.dispose();
        if (this.#process === started) this.#recover(describeExit(code, signal));
      });
      this.#sendWatched(running);
      return running;
    });
    started.catch(this.#host.onFailedStart);
    return started;
  }

  #recover(how: string): void {
    const now = Date.now();
    this.#deaths = [...this.#deaths.filter((time) => now - time < CRASH_LIMIT.withinMs), now];
    const restarting = this.#deaths.length < CRASH_LIMIT.count;
    this.#process = restarting
      ? this.#start()
      : Promise.reject(
          new MedallionError(
            'system',
            t('The engine keeps stopping. Run "Medallion: Restart Engine".'),
          ),
        );
    // Whoever calls next hears why it is not running.
    this.#process.catch(() => undefined);
    this.#host.onDeath(how, restarting);
    this.reportEverythingChanged();
  }

  /** For when nobody was watching, or what the engine can reach has changed. */
  reportEverythingChanged(): void {
    for (const folder of this.#watched) {
      this.#host.onChange({ folder, topics: ['project', 'tables', 'runs'] });
    }
  }

  #sendWatched({ connection }: EngineProcess): void {
    const event: ClientEvents['watch'] = { folders: this.#watched };
    connection.sendNotification('watch', event).catch(() => undefined);
  }

  #whenRunning(act: (running: EngineProcess) => void): void {
    this.#process?.then(act).catch(() => undefined);
  }
}
