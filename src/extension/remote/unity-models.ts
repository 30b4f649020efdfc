import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { systemOf } from '../../protocol/connections.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import { formatTime } from '../../protocol/views-format.ts';
import type { Services, Subject } from '../command.ts';
import { withProgress } from '../jobs.ts';
import { describeVersion } from '../models/describe-version.ts';
import { versionRow } from '../models/version-row.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickIfSeveral } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { icon, noteRow, type Row } from '../tree.ts';

const USUAL_ALIASES = ['champion', 'challenger'];

/** Its models have three-level names and aliases, and no stages. */
export function hasUnityCatalog({ folder }: Project): boolean {
  return systemOf(folder) === 'databricks';
}

function describe(version: ModelVersion): string {
  return describeVersion({ ...version, stage: undefined });
}

function stagelessRow(version: ModelVersion): Row {
  return {
    ...versionRow(version),
    description: describe(version),
    tooltip: t('Registered {0}', formatTime(version.created_at)),
    ...(version.aliases.length > 0 && { icon: icon('tag', 'charts.green') }),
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
        ? versions.toReversed().map(stagelessRow)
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
