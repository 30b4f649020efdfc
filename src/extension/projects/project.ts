import path from 'node:path';
import * as vscode from 'vscode';
import { silentTask, type Task } from '../../core/task.ts';
import { PROJECT_FILE } from '../../protocol/project.ts';
import type { Method, Params, Result, Topic } from '../../protocol/requests.ts';
import type { Engine } from '../engine/engine.ts';

/** A folder of the workspace that holds a `medallion.yaml`. */
export class Project {
  readonly folder: string;
  readonly file: vscode.Uri;
  /** True for an MLflow server that stands in a project's place. */
  readonly isServer: boolean = false;
  readonly #engine: Engine;
  readonly #changes = new vscode.EventEmitter<Topic[]>();

  constructor(folder: string, engine: Engine) {
    this.folder = folder;
    this.file = vscode.Uri.file(path.join(folder, PROJECT_FILE));
    this.#engine = engine;
  }

  get label(): string {
    return path.basename(this.folder);
  }

  /** The path to it within the workspace, which tells projects of one name apart. */
  get whereabouts(): string {
    const parent = path.dirname(path.dirname(vscode.workspace.asRelativePath(this.file)));
    return parent === '.' ? '' : parent;
  }

  contains(file: vscode.Uri): boolean {
    return file.fsPath.startsWith(path.join(this.folder, path.sep));
  }

  /** Asks the engine with no progress shown. Work that a user waits for goes through `runJob`. */
  ask<M extends Method>(method: M, params: Params<M>, signal?: AbortSignal): Promise<Result<M>> {
    return this.call(method, params, silentTask(signal));
  }

  call<M extends Method>(method: M, params: Params<M>, task: Task): Promise<Result<M>> {
    return this.#engine.call(this.folder, method, params, task);
  }

  /** An event for changes to any of these, whoever made them. */
  onChange(...topics: Topic[]): vscode.Event<void> {
    return (listener: () => void) =>
      this.#changes.event((changed) => {
        if (changed.some((topic) => topics.includes(topic))) listener();
      });
  }

  announce(topics: Topic[]): void {
    this.#changes.fire(topics);
  }
}
