import * as vscode from 'vscode';
import type { Problem } from '../../core/errors.ts';
import { STATE_FOLDER } from '../../core/environment.ts';
import { rangeAt } from '../notifications.ts';
import { oneAtATime } from '../one-at-a-time.ts';
import type { Project } from './project.ts';
import type { Projects } from './projects.ts';

/** Files are often written in bursts. */
const SETTLE_MS = 200;

/** Keeps the Problems panel true to each project's saved files. */
export class Diagnostics {
  readonly #projects: Projects;
  readonly #collection = vscode.languages.createDiagnosticCollection('medallion');
  /** What the engine's check finds without reading rows. */
  readonly #found = new WeakMap<Project, Problem | null>();
  /** What only a job could find, such as a value that a cast refuses. */
  readonly #failures = new WeakMap<Project, Problem | null>();
  readonly #due = new Set<Project>();
  readonly #subscriptions: vscode.Disposable;
  #timer: NodeJS.Timeout | undefined;

  constructor(projects: Projects) {
    this.#projects = projects;
    const watcher = vscode.workspace.createFileSystemWatcher('**/*');
    this.#subscriptions = vscode.Disposable.from(
      this.#collection,
      watcher,
      watcher.onDidCreate((file) => this.#noticeFile(file, { deleted: false })),
      watcher.onDidChange((file) => this.#noticeFile(file, { deleted: false })),
      watcher.onDidDelete((file) => this.#noticeFile(file, { deleted: true })),
      projects.onDidChangeList(() => this.#schedule(...projects.all)),
      projects.onDidChange(({ project, topics }) => {
        if (topics.includes('project')) this.#noticeEdit(project);
      }),
    );
  }

  /** Shows why a job failed, until the project is edited or another job gets through. */
  recordOutcome(project: Project, failure: Problem | null): void {
    this.#failures.set(project, failure?.location ? failure : null);
    if (failure?.location ?? this.#found.get(project)) this.#schedule(project);
    this.#publish();
  }

  #noticeEdit(project: Project): void {
    this.#failures.delete(project);
    this.#schedule(project);
  }

  #noticeFile(file: vscode.Uri, { deleted }: { deleted: boolean }): void {
    const project = this.#projects.containing(file);
    if (!project || file.path.includes(`/${STATE_FOLDER}/`)) return;
    if (file.path.endsWith('.sql')) this.#noticeEdit(project);
    // Any file may be a source that has gone missing, or one that was missed.
    else if (deleted || this.#found.get(project)) this.#schedule(project);
  }

  #schedule(...projects: Project[]): void {
    for (const project of projects) this.#due.add(project);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#check(), SETTLE_MS);
  }

  readonly #check = oneAtATime(async () => {
    const due = this.#projects.all.filter((project) => this.#due.has(project));
    this.#due.clear();
    for (const project of due) {
      // An engine that is down is reported elsewhere, and is no fault of the project's.
      const problem = await project.ask('project/check', {}).catch(() => null);
      // The job most likely failed on the same fault, which must then clear with the check's.
      if (problem) this.#failures.delete(project);
      this.#found.set(project, problem);
    }
    this.#publish();
  });

  #publish(): void {
    const entries = this.#projects.all.flatMap((project): [vscode.Uri, vscode.Diagnostic[]][] => {
      const problem = this.#found.get(project) ?? this.#failures.get(project);
      if (!problem) return [];
      const location = problem.location ?? { file: project.file.fsPath, line: 1, column: 1 };
      const diagnostic = new vscode.Diagnostic(rangeAt(location), problem.message);
      diagnostic.source = 'Medallion';
      return [[vscode.Uri.file(location.file), [diagnostic]]];
    });
    this.#collection.clear();
    this.#collection.set(entries);
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#subscriptions.dispose();
  }
}
