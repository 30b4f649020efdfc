import { t } from '@vscode/l10n';
import { silentTask, type Task } from '../../core/task.ts';
import { profileIn, systemOf, type System } from '../../protocol/connections.ts';
import type { ServerAccess } from '../../protocol/exchange.ts';
import type { Method, Params, Result, Topic } from '../../protocol/requests.ts';
import type { Engine } from '../engine/engine.ts';
import { tell } from '../notifications.ts';
import { Project } from '../projects/project.ts';

const SYSTEM_NAMES: Record<System, string> = {
  spark: 'Spark',
  databricks: 'Databricks',
  fabric: 'Fabric',
};

/** An MLflow server or a connection in a project's place, so that the same trees and views show it. */
export class Remote extends Project {
  override readonly isServer = true;
  readonly access: () => Promise<ServerAccess>;
  /** Unset for an MLflow server. */
  readonly system: System | undefined;
  readonly #engine: Engine;
  /** Goes up whenever what it holds may have changed. */
  revision = 0;

  /** Its address or name stands where a project has its folder. */
  constructor(url: string, engine: Engine, access: () => Promise<ServerAccess>) {
    super(url, engine);
    this.#engine = engine;
    this.access = access;
    this.system = systemOf(url);
  }

  override get label(): string {
    if (!this.system) return this.folder.replace(/^https?:\/\//, '');
    const profile = profileIn(this.folder);
    return SYSTEM_NAMES[this.system] + (profile === undefined ? '' : ` (${profile})`);
  }

  override get whereabouts(): string {
    return this.system ? '' : t('MLflow server');
  }

  get hasRuns(): boolean {
    return this.system === undefined || this.system === 'databricks';
  }

  /** Fails, with the reason, unless it answers. */
  async probe(task: Task = silentTask()): Promise<void> {
    await (this.system
      ? this.call('connections/children', { connection: this.folder, path: [] }, task)
      : this.call('experiments/list', {}, task));
  }

  /** A failure without its address, which would fill a narrow row that is under it anyway. */
  causeIn(message: string): string {
    const name = this.system ? this.label : this.folder;
    // Not translated: it is how the engine's message starts.
    const opening = [`Cannot reach ${name}: `, `${name} `].find((it) => message.startsWith(it));
    return message.slice(opening?.length).replace(/^./, (first) => first.toUpperCase());
  }

  /** A warning from another system may bear on the rows that are shown. */
  override ask<M extends Method>(
    method: M,
    params: Params<M>,
    signal?: AbortSignal,
  ): Promise<Result<M>> {
    return this.call(method, params, {
      ...silentTask(signal),
      warn: (text) => tell('warning', text),
    });
  }

  override async call<M extends Method>(
    method: M,
    params: Params<M>,
    task: Task,
  ): Promise<Result<M>> {
    const server = { ...(await this.access()), revision: this.revision };
    return this.#engine.call(this.folder, method, params, task, server);
  }

  override announce(topics: Topic[]): void {
    this.revision++;
    super.announce(topics);
  }
}
