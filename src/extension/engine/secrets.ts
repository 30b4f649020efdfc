import { t } from '@vscode/l10n';
import * as vscode from 'vscode';

/** The environment variables that hold a secret, each with what it is for. */
const purposes = (): Record<string, string> => ({
  AWS_ACCESS_KEY_ID: t('The access key for s3:// addresses'),
  AWS_SECRET_ACCESS_KEY: t('The secret of that access key'),
  AWS_SESSION_TOKEN: t('The session token of a temporary access key'),
  AZURE_STORAGE_CONNECTION_STRING: t('The connection string of an Azure storage account'),
  AZURE_STORAGE_ACCOUNT_KEY: t('The key of an Azure storage account'),
  AZURE_STORAGE_SAS_TOKEN: t('A shared access signature for an Azure storage account'),
  SPARK_CONNECT_AUTHENTICATE_TOKEN: t('The token for Spark Connect'),
  MEDALLION_LLM_KEY: t('The key of the endpoint that Ask uses'),
  MEDALLION_WEBHOOK_URL: t('The address that alerts are posted to'),
  MEDALLION_SMTP_URL: t('The mail server for alerts, as smtps://user:password@host'),
});

const STORAGE_KEY = 'variables';

/** Secret variables for the engine, in VS Code's SecretStorage. */
export class Secrets implements vscode.Disposable {
  readonly #storage: vscode.SecretStorage;
  readonly #listener: vscode.Disposable;
  /** Every call to the engine needs them, and each reading is a round trip to the window. */
  #stored: Thenable<string | undefined> | undefined;

  constructor(storage: vscode.SecretStorage) {
    this.#storage = storage;
    this.#listener = storage.onDidChange(() => (this.#stored = undefined));
  }

  async all(): Promise<Record<string, string>> {
    // A machine with no keyring has no secrets, and all else must still work there.
    this.#stored ??= this.#storage.get(STORAGE_KEY).then(undefined, () => undefined);
    return JSON.parse((await this.#stored) ?? '{}') as Record<string, string>;
  }

  /** An empty value forgets the secret. */
  async set(name: string, value: string): Promise<void> {
    const all = { ...(await this.all()), [name]: value || undefined };
    await this.#storage.store(STORAGE_KEY, JSON.stringify(all));
    this.#stored = undefined;
  }

  dispose(): void {
    this.#listener.dispose();
  }
}

async function askForSecret(secrets: Secrets, name: string): Promise<void> {
  const value = await vscode.window.showInputBox({
    title: name,
    prompt: purposes()[name],
    placeHolder: t('Leave empty to forget it'),
    password: true,
    ignoreFocusOut: true,
  });
  if (value !== undefined) await secrets.set(name, value.trim());
}

export async function setSecret({ secrets }: { secrets: Secrets }): Promise<void> {
  const stored = await secrets.all();
  const rows = Object.entries(purposes()).map(([label, detail]) => ({
    label,
    detail,
    description: label in stored ? t('set') : undefined,
  }));
  const chosen = await vscode.window.showQuickPick(rows, {
    title: t('Which secret?'),
    ignoreFocusOut: true,
  });
  if (chosen) await askForSecret(secrets, chosen.label);
}
