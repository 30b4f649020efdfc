import { t } from '@vscode/l10n';
import path from 'node:path';
import * as vscode from 'vscode';
import { toProblem } from '../../core/errors.ts';
import type { RunList } from '../../protocol/run-browsing.ts';
import { plural } from '../../protocol/views-language.ts';
import type { RunTable, RunTableSettings } from '../../protocol/views.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { tell, tellFailure } from '../notifications.ts';
import { answered, pickRunSource } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { pickColumns, shownColumns, type ColumnChoices } from './run-columns.ts';

/** One open run table: what the user has chosen, and the runs that last answered to it. */
class OpenRunTable {
  readonly #project: Project;
  readonly #changes = new vscode.EventEmitter<void>();
  #settings: RunTableSettings;
  #choices: ColumnChoices = new Map();
  #list: RunList = { runs: [], columns: [], summaries: ['last'] };
  #revision = 0;

  constructor(project: Project, experiment_id: string | undefined) {
    this.#project = project;
    this.#settings = {
      experiment_id,
      filter: '',
      deleted: false,
      summary: 'last',
      differencesOnly: false,
      nested: true,
    };
  }

  readonly onChange: vscode.Event<void> = (listener) =>
    vscode.Disposable.from(this.#changes.event(listener), this.#project.onChange('runs')(listener));

  async load(signal: AbortSignal): Promise<RunTable> {
    const settings = this.#settings;
    const experiments = await this.#project.ask('experiments/list', {}, signal);
    let problem: string | null = null;
    try {
      this.#list = await this.#project.ask('runs/list', settings, signal);
    } catch (error) {
      // A mistyped filter must leave its box on screen to be mended.
      if (settings.filter === '') throw error;
      problem = toProblem(error).message;
    }
    const { runs, columns, summaries } = this.#list;
    return {
      ...{ title: this.#project.label, settings, experiments, summaries, runs, problem },
      columns: shownColumns(columns, this.#choices, settings.differencesOnly),
      revision: ++this.#revision,
    };
  }

  change(changed: Partial<RunTableSettings>): void {
    this.#settings = { ...this.#settings, ...changed };
    // The view says "every experiment" with empty text, since a message cannot carry undefined.
    if (changed.experiment_id === '') this.#settings.experiment_id = undefined;
    this.#changes.fire();
  }

  async chooseColumns(): Promise<void> {
    this.#choices = await pickColumns(this.#list.columns, this.#choices);
    this.#changes.fire();
  }

  async exportCsv(): Promise<void> {
    const { isServer, folder } = this.#project;
    const file = answered(
      await vscode.window.showSaveDialog({
        title: t('Export Runs'),
        defaultUri: isServer ? undefined : vscode.Uri.file(path.join(folder, 'runs.csv')),
        filters: { CSV: ['csv'] },
      }),
    );
    const run_ids = this.#list.runs.map(({ id }) => id);
    const columns = shownColumns(this.#list.columns, this.#choices, this.#settings.differencesOnly);
    const csv = await this.#project.ask('runs/csv', { ...this.#settings, run_ids, columns });
    await vscode.workspace.fs.writeFile(file, Buffer.from(csv));
    const name = path.basename(file.fsPath);
    tell(
      'info',
      plural(run_ids.length, 'Exported {0} run to {1}.', 'Exported {0} runs to {1}.', name),
    );
  }
}

export async function openRunTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickRunSource(services, subject);
  const table = new OpenRunTable(project, subject.experimentId);
  services.panels.open('runs', {
    subject: [project.folder],
    title: t('Runs: {0}', project.label),
    load: (signal) => table.load(signal),
    reloadOn: table.onChange,
    requests: {
      cells: (request, signal) => project.ask('runs/cells', request, signal),
      change: (changed) => {
        table.change(changed);
        return Promise.resolve();
      },
      chooseColumns: () => table.chooseColumns().catch(tellFailure),
      exportCsv: () => table.exportCsv().catch(tellFailure),
      openRun: (runId) => execute('openRun', { project, runId }),
      act: ({ command, run_ids }) => {
        const selection = run_ids.map((runId) => ({ project, runId }));
        return execute(command, { project, runId: run_ids[0], selection });
      },
    },
  });
}
