import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { USUAL_ENVIRONMENTS } from '../core/environment.ts';
import { execute, type Services, type Subject } from './command.ts';
import { ENVIRONMENT_SETTING } from './engine/editor-engine.ts';
import { pick } from './pickers.ts';
import { plainText } from './plain-text.ts';

const chosenEnvironment = (): string =>
  vscode.workspace.getConfiguration().get<string>(ENVIRONMENT_SETTING, '');

/** Names the project and the environment that commands will act on, and leads to the main ones. */
export function showStatus({ projects }: Pick<Services, 'projects'>): vscode.Disposable {
  const item = vscode.window.createStatusBarItem(
    'medallion.status',
    vscode.StatusBarAlignment.Left,
  );
  item.name = 'Medallion';

  function update(): void {
    const edited = vscode.window.activeTextEditor?.document.uri;
    const only = projects.all.length === 1 ? projects.all[0] : undefined;
    const project = (edited && projects.containing(edited)) ?? only;
    const environment = chosenEnvironment();
    const words = [project?.label ?? 'Medallion', environment].filter(Boolean).join(' · ');
    item.text = `$(layers) ${plainText(words)}`;
    item.tooltip = t('Medallion: run, explore, or change the environment');
    item.command = { title: '', command: 'medallion.showMenu', arguments: [{ project }] };
    item.backgroundColor =
      environment === 'prod' ? new vscode.ThemeColor('statusBarItem.warningBackground') : undefined;
    if (projects.all.length > 0) item.show();
    else item.hide();
  }

  return vscode.Disposable.from(
    item,
    projects.onDidChangeList(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidChangeConfiguration(update),
  );
}

export async function showMenu(_: Services, subject: Subject): Promise<void> {
  const commands = {
    runPipeline: t('Run Pipeline'),
    ask: t('Ask'),
    openLineage: t('Open Lineage'),
    openDashboards: t('Open Dashboards'),
    showDefinition: t('Open medallion.yaml'),
    selectEnvironment: t('Select Environment…'),
    doctor: t('Doctor'),
  };
  const choices = Object.entries(commands).map(([value, label]) => ({ label, value }));
  await execute(await pick('Medallion', choices), subject);
}

export async function selectEnvironment({ projects }: Services): Promise<void> {
  // A project that cannot be read in this environment must not bar the way out of it.
  const declared = await Promise.all(
    projects.all.map((project) =>
      project.ask('project/outline', {}).then(
        ({ environments }) => environments ?? [],
        () => [],
      ),
    ),
  );
  const choices = [...new Set(['', ...USUAL_ENVIRONMENTS, ...declared.flat()])].map((value) => ({
    label: value || t('None'),
    description: value === chosenEnvironment() ? t('current') : '',
    value,
  }));
  const chosen = await pick(t('Which environment? Each has its own tables and runs.'), choices);
  await vscode.workspace.getConfiguration().update(ENVIRONMENT_SETTING, chosen || undefined);
}
