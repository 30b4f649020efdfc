import { readFile } from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { STATE_FOLDER } from '../../core/environment.ts';
import type { Project } from '../projects/project.ts';
import type { Projects } from '../projects/projects.ts';
import { projectOfScript } from '../server/automatic.ts';
import { importedFiles } from './python-imports.ts';

const SCRIPTS = '**/*.{py,ipynb}';
/** These hold other people's code, or copies of the user's. */
const NOT_SCRIPTS = [
  ...['site-packages', '.venv', 'node_modules', '.git', '.ipynb_checkpoints'],
  ...['mlruns', 'mlartifacts', STATE_FOLDER],
];

const textOf = (file: string): Promise<string> => readFile(file, 'utf8').catch(() => '');

/** What is known of the workspace's saved scripts and notebooks, until one of them changes. */
export class ScriptFiles {
  readonly #projects: Projects;
  readonly #changes = new vscode.EventEmitter<void>();
  readonly #subscriptions: vscode.Disposable;
  readonly #lists = new Map<string, Promise<string[]>>();
  readonly #contents = new Map<string, Promise<string[]>>();

  readonly onDidChange = this.#changes.event;

  constructor(projects: Projects) {
    this.#projects = projects;
    const forget = (...caches: Map<string, unknown>[]): void => {
      for (const cache of caches) cache.clear();
      this.#changes.fire();
    };
    const isOurs = ({ path }: vscode.Uri): boolean =>
      !path.split('/').some((name) => NOT_SCRIPTS.includes(name));
    const forgetAll = (): void => forget(this.#lists, this.#contents);
    // A folder that is moved or deleted is reported alone, without the files in it.
    const mayHoldScripts = (file: vscode.Uri): boolean =>
      isOurs(file) && ['', '.py', '.ipynb'].includes(path.extname(file.path));
    const watcher = vscode.workspace.createFileSystemWatcher('**/*');
    this.#subscriptions = vscode.Disposable.from(
      watcher,
      watcher.onDidCreate((file) => mayHoldScripts(file) && forgetAll()),
      watcher.onDidDelete((file) => mayHoldScripts(file) && forgetAll()),
      watcher.onDidChange(
        (file) => isOurs(file) && /\.(py|ipynb)$/.test(file.path) && forget(this.#contents),
      ),
      projects.onDidChangeList(forgetAll),
    );
  }

  /** Those that log to this project. */
  of(project: Project): Promise<string[]> {
    return remembered(this.#lists, project.folder, async () => {
      const found = await vscode.workspace.findFiles(SCRIPTS, `**/{${NOT_SCRIPTS.join()}}/**`);
      return found
        .filter((file) => projectOfScript(this.#projects, file) === project)
        .map(({ fsPath }) => fsPath);
    });
  }

  /** The project's files that a script imports, directly or not. */
  importedBy(project: Project, script: string): Promise<string[]> {
    return remembered(this.#contents, `imports ${script}`, async () => {
      const files = new Set(await this.of(project));
      const roots = [path.dirname(script), project.folder, path.join(project.folder, 'src')];
      const reached = new Set([script]);
      for (const file of reached) {
        const text = await textOf(file);
        const code = file.endsWith('.ipynb') ? codeOfNotebook(text) : text;
        for (const it of await importedFiles(file, code, roots)) if (files.has(it)) reached.add(it);
      }
      return [...reached].slice(1);
    });
  }

  /** Those that may make runs with no source. */
  creatingRuns(project: Project): Promise<string[]> {
    return remembered(this.#contents, `creators ${project.folder}`, async () => {
      const creators = [];
      for (const file of await this.of(project)) {
        if ((await textOf(file)).includes('create_run(')) creators.push(file);
      }
      return creators;
    });
  }

  dispose(): void {
    this.#subscriptions.dispose();
  }
}

function remembered<T>(cache: Map<string, T>, key: string, find: () => T): T {
  const value = cache.get(key) ?? find();
  cache.set(key, value);
  return value;
}

function codeOfNotebook(json: string): string {
  try {
    const { cells } = JSON.parse(json) as {
      cells: { cell_type: string; source: string | string[] }[];
    };
    const code = cells.filter(({ cell_type }) => cell_type === 'code');
    return code.map(({ source }) => [source].flat().join('')).join('\n');
  } catch {
    // A notebook that cannot be read cannot have been run.
    return '';
  }
}
