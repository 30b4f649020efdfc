import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { ONELAKE_HOST, systemOf, type System } from '../../protocol/connections.ts';
import { approveHost } from '../approve-host.ts';
import type { Services } from '../command.ts';
import { withProgress } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickIfSeveral, requireTrust } from '../pickers.ts';
import { icon } from '../tree.ts';
import { useMicrosoftAccount } from './microsoft-account.ts';
import { Remote } from './remote.ts';

export async function connectToPlatform(services: Services): Promise<void> {
  requireTrust();
  const system = await pick<System>(t('Connect to which system?'), [
    {
      label: 'Databricks',
      detail: t('Tables, experiments and models of a profile'),
      value: 'databricks',
    },
    { label: 'Microsoft Fabric', detail: t('Lakehouses, read through OneLake'), value: 'fabric' },
    { label: 'Spark', detail: t('The catalog of a Spark Connect server'), value: 'spark' },
  ]);
  await connectTo(services, system === 'databricks' ? await pickProfile(services) : system);
  await vscode.commands.executeCommand('medallion.lakehouse.focus');
}

/** It joins the trees only once it has answered. */
export async function connectTo(services: Services, url: string): Promise<void> {
  const isFabric = systemOf(url) === 'fabric';
  if (isFabric) await useMicrosoftAccount(await wantsMicrosoftAccount());
  if (url === 'spark') await askSparkAddress();
  const trial = new Remote(url, services.engine, () => Promise.resolve({ url }));
  try {
    await withProgress(services, t('Connecting to {0}', trial.label), (task) => trial.probe(task));
  } catch (error) {
    const isNew = !services.remotes.all.some(({ folder }) => folder === url);
    if (isFabric && isNew) await useMicrosoftAccount(false);
    throw error;
  }
  if (isFabric) await approveHost(ONELAKE_HOST);
  await services.remotes.add({ url });
  tell('info', t('Connected to {0}.', trial.label));
}

async function pickProfile({ engine }: Services): Promise<string> {
  const found = await engine.call('databricks', 'databricks/connections', {});
  const whenNone = t(
    'There is no Databricks profile on this machine. Run "databricks auth login" in a terminal, or write a host and a token into ~/.databrickscfg.',
  );
  const choices = found.map(({ name, address }) => ({
    label: name,
    description: address,
    value: name,
  }));
  return pickIfSeveral(t('Which profile?'), choices, whenNone);
}

/** Builds and trainings use the same cluster, so its address is a setting. */
async function askSparkAddress(): Promise<void> {
  const settings = vscode.workspace.getConfiguration('medallion.spark');
  if (process.env.SPARK_REMOTE && !settings.get('remote')) return;
  const address = await vscode.window.showInputBox({
    prompt: t('The address of Spark Connect, or databricks://PROFILE.'),
    value: settings.get<string>('remote') || 'sc://localhost:15002',
    ignoreFocusOut: true,
    validateInput: (text) =>
      /;token=/i.test(text)
        ? t('Leave the token out, and give it to "Medallion: Set a Secret".')
        : undefined,
  });
  await settings.update('remote', answered(address).trim(), vscode.ConfigurationTarget.Global);
}

function wantsMicrosoftAccount(): Promise<boolean> {
  return pick(t('How do you sign in to Fabric?'), [
    {
      label: t('Microsoft account'),
      detail: t('The account that VS Code is signed in to'),
      iconPath: icon('account'),
      value: true,
    },
    {
      label: t('Azure credential chain'),
      detail: t('"az login", a service principal in the environment, or a managed identity'),
      iconPath: icon('azure'),
      value: false,
    },
  ]);
}
