import * as vscode from 'vscode';
import { messageOf } from '../../core/errors.ts';
import type { Services } from '../command.ts';
import { oneAtATime } from '../one-at-a-time.ts';
import type { Project } from '../projects/project.ts';
import { projectOfScript } from '../server/automatic.ts';
import { decorationsOf } from './decorations.ts';
import { modelOverlay } from './model-overlay.ts';
import type { Overlay } from './readings.ts';
import { ScriptFiles } from './script-files.ts';
import { scriptOverlays, type Script } from './script-overlay.ts';
import { chartedFileOf, CHARTS_SETTING, isProjectFile } from './shown-files.ts';

const AFTER_TYPING_MS = 100;

/** An overlay, and the version of the document whose offsets it uses. */
interface Shown extends Overlay {
  project: Project;
  version: number;
  decorations: vscode.DecorationOptions[];
}

type Needs = Pick<Services, 'projects' | 'log'>;

/** Works out what the visible documents should show, and draws their sparklines. */
export class Overlays {
  readonly #services: Needs;
  readonly #scripts: ScriptFiles;
  readonly #subscriptions: vscode.Disposable;
  readonly #lensChanges = new vscode.EventEmitter<void>();
  /** On the whole line, so that a picture stays after whatever is typed at its end. */
  readonly #type = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
  #shown = new Map<vscode.TextDocument, Shown>();
  #lenses = '';
  #timer: NodeJS.Timeout | undefined;

  readonly onDidChangeLenses = this.#lensChanges.event;

  constructor(services: Needs) {
    const { projects } = services;
    this.#services = services;
    this.#scripts = new ScriptFiles(projects);
    const now = (): void => void this.#refresh();
    const soon = (): void => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(now, AFTER_TYPING_MS);
    };
    this.#subscriptions = vscode.Disposable.from(
      this.#type,
      this.#scripts,
      this.#scripts.onDidChange(soon),
      projects.onDidChange(({ topics }) => topics.includes('runs') && now()),
      vscode.window.onDidChangeVisibleTextEditors(now),
      vscode.window.onDidChangeActiveColorTheme(now),
      vscode.workspace.onDidChangeTextDocument(({ document }) => chartedFileOf(document) && soon()),
      vscode.workspace.onDidChangeNotebookDocument((it) => it.contentChanges.length > 0 && soon()),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if ([CHARTS_SETTING, 'editor'].some((it) => change.affectsConfiguration(it))) now();
      }),
    );
  }

  /** Undefined for a document that shows nothing. */
  async of(document: vscode.TextDocument): Promise<Shown | undefined> {
    const current = (): Shown | undefined => {
      const shown = this.#shown.get(document);
      return shown?.version === document.version ? shown : undefined;
    };
    if (!current()) await this.#refresh();
    return current();
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#subscriptions.dispose();
  }

  readonly #refresh = oneAtATime(async () => {
    const visible = vscode.window.visibleTextEditors.flatMap(
      (it) => chartedFileOf(it.document) ?? [],
    );
    const files = new Map(visible.map((script) => [script.file.toString(), script]));
    const read = [...files.values()].map((script) =>
      this.#read(script).catch((error: unknown) => {
        this.#services.log.warn(`No charts in ${script.file.fsPath}: ${messageOf(error)}`);
        return [];
      }),
    );
    this.#shown = new Map((await Promise.all(read)).flat());

    for (const editor of vscode.window.visibleTextEditors) {
      const shown = this.#shown.get(editor.document);
      // VS Code moves the old pictures along with an edit, until the refresh that follows it.
      if (shown && shown.version !== editor.document.version) continue;
      editor.setDecorations(this.#type, shown?.decorations ?? []);
    }
    // VS Code waits for a pause before it asks for lenses, which a stream of points never gives.
    const lenses = [...this.#shown.values()].flatMap((shown) => shown.lenses);
    const written = JSON.stringify(lenses);
    if (written !== this.#lenses) this.#lensChanges.fire();
    this.#lenses = written;
  });

  async #read(script: Script): Promise<[vscode.TextDocument, Shown][]> {
    const { file, documents } = script;
    const project = projectOfScript(this.#services.projects, file);
    if (!project) return [];
    const versions = documents.map(({ version }) => version);
    const overlays = isProjectFile(file)
      ? await Promise.all(documents.map((it) => modelOverlay(project, it.getText())))
      : await scriptOverlays(this.#scripts, project, script);
    return Promise.all(
      documents.map(async (document, index) => {
        const overlay = overlays[index] ?? { annotations: [], lenses: [] };
        const decorations = await decorationsOf(project, document, overlay.annotations);
        return [document, { ...overlay, project, decorations, version: versions[index] ?? 0 }];
      }),
    );
  }
}
