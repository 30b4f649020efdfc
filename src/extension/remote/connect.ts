import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { messageOf, toProblem } from '../../core/errors.ts';
import { isUnencrypted, serverAddress } from '../../core/server-address.ts';
import type { ServerAccess } from '../../protocol/exchange.ts';
import { plural } from '../../protocol/views-language.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { withProgress } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pick, pickIfSeveral, requireTrust } from '../pickers.ts';
import { icon } from '../tree.ts';
import { connectTo } from './connect-platform.ts';
import { useMicrosoftAccount } from './microsoft-account.ts';
import { Remote } from './remote.ts';

const title = (): string => t('Connect to an MLflow Server');

async function askAddress(): Promise<string> {
  const text = await vscode.window.showInputBox({
    title: title(),
    prompt: t("The server's address."),
    placeHolder: 'https://mlflow.example.com',
    ignoreFocusOut: true,
    validateInput(typed) {
      try {
        serverAddress(typed);
        return undefined;
      } catch (error) {
        return messageOf(error);
      }
    },
  });
  return serverAddress(answered(text));
}

async function askText(prompt: string, { password = true } = {}): Promise<string> {
  const validateInput = (text: string) => (text ? undefined : t('This cannot be empty.'));
  const options = { title: title(), prompt, password, validateInput, ignoreFocusOut: true };
  return answered(await vscode.window.showInputBox(options));
}

async function askAccess(url: string): Promise<ServerAccess> {
  const detail = isUnencrypted(url)
    ? t('This address is not HTTPS, so others on the network could read it.')
    : undefined;
  const way = await pick(t('How do you sign in to {0}?', url), [
    { label: t('Token'), detail, iconPath: icon('key'), value: 'token' },
    { label: t('User and password'), detail, iconPath: icon('account'), value: 'password' },
    { label: t('No sign-in'), iconPath: icon('unlock'), value: 'none' },
  ]);

  if (way === 'none') return { url };
  if (way === 'token')
    return {
      url,
      token: (
        await askText(
          t("Your token. It is kept in VS Code's secret storage, and sent only to this server."),
        )
      ).trim(),
    };
  const username = await askText(t('Your user name.'), { password: false });
  return {
    url,
    username,
    password: await askText(
      t("Your password. It is kept in VS Code's secret storage, and sent only to this server."),
    ),
  };
}

/** Nothing is kept until the server has answered, so a typing slip leaves nothing behind. */
export async function connect(services: Services, url?: string): Promise<Remote> {
  requireTrust();
  const access = await askAccess(url ?? (await askAddress()));
  const trial = new Remote(access.url, services.engine, () => Promise.resolve(access));
  const experiments = await withProgress(services, t('Connecting to {0}', trial.label), (task) =>
    trial.call('experiments/list', {}, task),
  );
  const remote = await services.remotes.add(access);
  tell(
    'info',
    plural(
      experiments.length,
      'Connected to {1}, which has {0} experiment.',
      'Connected to {1}, which has {0} experiments.',
      remote.label,
    ),
  );
  return remote;
}

function pickRemote({ remotes }: Services, { project }: Subject): Promise<Remote> | Remote {
  if (project instanceof Remote) return project;
  const choices = remotes.all.map((value) => ({ label: value.label, value }));
  return pickIfSeveral(
    t('Which server?'),
    choices,
    t('No server is connected. Run "Medallion: Connect to an MLflow Server".'),
  );
}

export async function connectToServer(services: Services): Promise<void> {
  await connect(services);
}

export async function signInToServer(services: Services, subject: Subject): Promise<void> {
  const { system, folder } = await pickRemote(services, subject);
  await (system ? connectTo(services, folder) : connect(services, folder));
}

/** A row has room for only the start of a failure, so asking again says the whole of it. */
export async function refreshServer(services: Services, subject: Subject): Promise<void> {
  const project = await pickRemote(services, subject);
  project.announce(['runs']);
  await project.probe().catch((error: unknown) => {
    tell('error', toProblem(error).message, {
      [t('Sign In…')]: () => execute('signInToServer', { project }),
      [t('Try Again')]: () => execute('refreshServer', { project }),
    });
  });
}

export async function disconnectFromServer(services: Services, subject: Subject): Promise<void> {
  const remote = await pickRemote(services, subject);
  await services.remotes.remove(remote);
  if (remote.system === 'fabric') await useMicrosoftAccount(false);
  tell(
    'info',
    remote.system
      ? t('Disconnected from {0}.', remote.label)
      : t('Disconnected from {0}, and forgot its credentials.', remote.label),
  );
}
