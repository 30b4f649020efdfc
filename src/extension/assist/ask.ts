import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { converse, type AskEngine, type ChatModel } from '../../protocol/conversation.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { saveProjectFiles } from '../jobs.ts';
import { tellFailure } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { gridRequests } from '../tables/grid-requests.ts';
import { askEditorModel, editorModels } from './chat-models.ts';
import { saveChart, saveTable } from './save-answer.ts';

const SETTINGS = 'medallion.ask';

export async function ask(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  await saveProjectFiles(project);
  let endpoint: string | null = null;

  services.panels.open('ask', {
    subject: [project.folder],
    title: t('Ask: {0}', project.label),
    async load() {
      const setup = await project.ask('ask/setup', {});
      ({ endpoint } = setup);
      // Someone who set an endpoint has said where the schemas may go.
      return { ...setup, models: endpoint ? [endpoint] : [...(await editorModels()).keys()] };
    },
    reloadOn: onSetupChange(project),
    requests: {
      ...gridRequests(services, project, 'answer'),
      chart: (params, signal) => project.ask('tables/chart', params, signal),
      ask({ model, ...question }, signal) {
        const engine: AskEngine = (method, params) => project.ask(method, params, signal);
        const chat: ChatModel = (messages) =>
          endpoint ? engine('ask/complete', { messages }) : askEditorModel(model, messages, signal);
        return converse(engine, chat, question);
      },
      saveTable: ({ sql }) => saveTable(project, sql).catch(tellFailure),
      saveChart: (chart) => saveChart(project, chart).catch(tellFailure),
      openSettings: () => vscode.commands.executeCommand('workbench.action.openSettings', SETTINGS),
      build: () => execute('buildTables', { project }),
    },
  });
}

function onSetupChange(project: Project): vscode.Event<void> {
  return (listener: () => void) =>
    vscode.Disposable.from(
      project.onChange('project', 'tables')(listener),
      vscode.lm.onDidChangeChatModels(listener),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration(SETTINGS)) listener();
      }),
    );
}
