import path from 'node:path';
import * as vscode from 'vscode';
import { STATE_FOLDER } from '../../core/environment.ts';
import { PROJECT_FILE } from '../../protocol/project.ts';
import type { EngineEvents, Topic } from '../../protocol/requests.ts';
import { LAYERS } from '../../protocol/tables.ts';
import type { Engine } from '../engine/engine.ts';
import { tellFailure } from '../notifications.ts';
import { oneAtATime } from '../one-at-a-time.ts';
import { Project } from './project.ts';

const NEVER_SEARCHED = ['node_modules', '.git', '.venv', '_delta_log', STATE_FOLDER];

async function mayHoldProject(created: vscode.Uri): Promise<boolean> {
  const names = vscode.workspace.asRelativePath(created, false).split('/');
  if (names.at(-1) === PROJECT_FILE) return true;
  // A build makes many folders within the layers, and none is worth a search.
  if ([...NEVER_SEARCHED, ...LAYERS].some((name) => names.includes(name))) return false;
  return vscode.workspace.fs.stat(created).then(
    ({ type }) => type === vscode.FileType.Directory,
    () => false,
  );
}

/** The workspace's projects, at any depth. An untrusted workspace has none, so nothing is run. */
export class Projects {
  readonly #engine: Engine;
  readonly #listChanges = new vscode.EventEmitter<void>();
  readonly #changes = new vscode.EventEmitter<{ project: Project; topics: Topic[] }>();
  readonly #subscriptions: vscode.Disposable;
  #all: Project[] = [];

  readonly onDidChangeList = this.#listChanges.event;
  readonly onDidChange = this.#changes.event;
  /** Settles once the first search has ended. */
  readonly found: Promise<void>;

  constructor(engine: Engine) {
    this.#engine = engine;
    const search = (): void => void this.search().catch(tellFailure);
    // A folder that is moved or deleted is reported alone, without the files in it.
    const watcher = vscode.workspace.createFileSystemWatcher('**/*', false, true, false);
    this.#subscriptions = vscode.Disposable.from(
      watcher,
      watcher.onDidCreate(async (created) => {
        if (await mayHoldProject(created)) search();
      }),
      watcher.onDidDelete((deleted) => {
        if (this.#all.some(({ file }) => file.path.startsWith(deleted.path))) search();
      }),
      vscode.workspace.onDidChangeWorkspaceFolders(search),
      vscode.workspace.onDidGrantWorkspaceTrust(search),
    );
    this.found = this.search().catch(tellFailure);
  }

  get all(): readonly Project[] {
    return this.#all;
  }

  /** The innermost project that holds this file. */
  containing(file: vscode.Uri): Project | undefined {
    return this.#all.findLast((project) => project.contains(file));
  }

  announce({ folder, topics }: EngineEvents['changed']): void {
    const project = this.#all.find((candidate) => candidate.folder === folder);
    if (!project) return;
    project.announce(topics);
    this.#changes.fire({ project, topics });
  }

  readonly search = oneAtATime(async () => {
    const files = vscode.workspace.isTrusted
      ? await vscode.workspace.findFiles(`**/${PROJECT_FILE}`, `**/{${NEVER_SEARCHED.join()}}/**`)
      : [];
    const folders = [...new Set(files.map((file) => path.dirname(file.fsPath)))].sort();
    const known = new Map(this.#all.map((project) => [project.folder, project]));
    if (folders.length !== known.size || folders.some((folder) => !known.has(folder))) {
      this.#all = folders.map((folder) => known.get(folder) ?? new Project(folder, this.#engine));
      this.#engine.watch(folders);
      this.#listChanges.fire();
    }
    const state = folders.length > 0 ? 'some' : 'none';
    await vscode.commands.executeCommand('setContext', 'medallion.projects', state);
  });

  dispose(): void {
    this.#subscriptions.dispose();
  }
}
