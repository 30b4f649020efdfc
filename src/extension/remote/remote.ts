import type { Task } from '../../core/task.ts';
import type { ServerAccess } from '../../protocol/exchange.ts';
import type { Method, Params, Result, Topic } from '../../protocol/requests.ts';
import type { Engine } from '../engine/engine.ts';
import { Project } from '../projects/project.ts';

/** An MLflow server in a project's place, so that the same trees and views show it. */
export class Remote extends Project {
  override readonly isServer = true;
  readonly access: () => Promise<ServerAccess>;
  readonly #engine: Engine;
  /** Goes up whenever what it holds may have changed. */
  revision = 0;

  /** Its address stands where a project has its folder. */
  constructor(url: string, engine: Engine, access: () => Promise<ServerAccess>) {
    super(url, engine);
    this.#engine = engine;
    this.access = access;
  }

  override get label(): string {
    return this.folder.replace(/^https?:\/\//, '');
  }

  override get whereabouts(): string {
    return 'MLflow server';
  }

  /** A failure without its address, which would fill a narrow row that is under it anyway. */
  causeIn(message: string): string {
    const opening = [`Cannot reach ${this.folder}: `, `${this.folder} `].find((it) =>
      message.startsWith(it),
    );
    return message.slice(opening?.length).replace(/^./, (first) => first.toUpperCase());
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
