import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { systemOf } from '../../protocol/connections.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import { formatTime } from '../../protocol/views-format.ts';
import { firstMetric, formatMetric } from '../../protocol/views-metrics.ts';
import type { Services, Subject } from '../command.ts';
import { withProgress } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickIfSeveral } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { icon, noteRow, type Row } from '../tree.ts';

const USUAL_ALIASES = ['champion', 'challenger'];

/** Its models have three-level names and aliases, and no stages. */
export function hasUnityCatalog({ folder }: Project): boolean {
  return systemOf(folder) === 'databricks';
}

function describe({ aliases, metric, metrics, learner }: ModelVersion): string {
  const figure = firstMetric(metrics, metric === null ? [] : [metric]);
  const named = aliases.map((alias) => `@${alias}`).join(' ');
  return [named, figure && formatMetric(figure), learner].filter(Boolean).join(' · ');
}

function versionRow(version: ModelVersion): Row {
  return {
    key: String(version.version),
    model: version.name,
    version: version.version,
    runId: version.run_id ?? undefined,
    label: t('Version {0}', version.version),
    description: describe(version),
    tooltip: t('Registered {0}', formatTime(version.created_at)),
    icon: version.aliases.length > 0 ? icon('tag', 'charts.green') : icon('circle-large-outline'),
    kind: 'version',
    opens: version.run_id === null ? undefined : 'medallion.openRun',
  };
}

export async function unityModelRows(remote: Project): Promise<Row[]> {
  const connection = remote.folder;
  return (await remote.ask('databricks/models', { connection })).map(({ name, description }) => ({
    key: name,
    model: name,
    label: name,
    tooltip: [name, description].filter(Boolean).join('\n'),
    icon: icon('package'),
    kind: 'model.registered',
    async children() {
      const versions = await remote.ask('databricks/versions', { connection, model: name });
      return versions.length > 0
        ? versions.toReversed().map(versionRow)
        : [noteRow(t('No versions yet'))];
    },
  }));
}

export async function promoteByAlias(
  services: Services,
  remote: Project,
  subject: Subject,
): Promise<void> {
  const connection = remote.folder;
  const model = subject.model ?? (await pickModel(remote));
  const versions = await withProgress(services, t('Reading {0}', model), (task) =>
    remote.call('databricks/versions', { connection, model }, task),
  );
  const choices = versions.toReversed().map((it) => ({
    label: t('Version {0}', it.version),
    description: describe(it),
    value: it.version,
  }));
  const version =
    subject.version ??
    (await pickIfSeveral(t('Which version?'), choices, t('{0} has no versions yet.', model)));
  const alias = await pickAlias(
    versions,
    t('Which alias should point at version {0}? No gate is judged here.', version),
  );
  const change = await withProgress(services, t('Promoting {0}', model), (task) =>
    remote.call('databricks/setAlias', { connection, model, version, alias }, task),
  );
  remote.announce(['runs']);
  tell('info', t('{0}@{1} is now version {2}.', model, change.alias, version));
}

async function pickModel(remote: Project): Promise<string> {
  const models = await remote.ask('databricks/models', { connection: remote.folder });
  const choices = models.map(({ name }) => ({ label: name, value: name }));
  return pickIfSeveral(t('Which model?'), choices, t('Unity Catalog has no models yet.'));
}

async function pickAlias(versions: ModelVersion[], question: string): Promise<string> {
  const holders = new Map(versions.flatMap((it) => it.aliases.map((alias) => [alias, it])));
  const known = [...new Set([...USUAL_ALIASES, ...holders.keys()])].map((alias) => {
    const holder = holders.get(alias);
    const description = holder && t('now version {0}', holder.version);
    return { label: `@${alias}`, description, detail: holder && describe(holder), value: alias };
  });
  const another = { label: t('Another alias…'), value: undefined };
  const chosen = await pick<string | undefined>(question, [...known, another]);
  return (
    chosen ??
    answered(await vscode.window.showInputBox({ prompt: question, ignoreFocusOut: true })).trim()
  );
}

/** `own` is the model's name in the project. */
export async function askUnityName(own: string): Promise<string> {
  const name = await vscode.window.showInputBox({
    prompt: t("The model's name in Unity Catalog."),
    value: `main.default.${own}`,
    valueSelection: [0, 'main.default'.length],
    ignoreFocusOut: true,
    validateInput: (text) =>
      /^[^.]+(\.[^.]+){2}$/.test(text) ? undefined : t('Write it as catalog.schema.model.'),
  });
  return answered(name).trim();
}
