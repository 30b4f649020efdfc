import * as vscode from 'vscode';
import { FABRIC_SCOPE } from '../../protocol/connections.ts';
import type { Method } from '../../protocol/requests.ts';
import { interpreterForCall } from '../python/interpreter.ts';
import { microsoftToken, STORAGE_SCOPE } from '../remote/microsoft-account.ts';
import type { Secrets } from './secrets.ts';

/** The call that a variable is wanted for. */
export interface Occasion {
  folder: string;
  method: Method;
  secrets: Secrets;
}

type Source = (occasion: Occasion) => string | undefined | Promise<string | undefined>;

/** A setting that names a program or a host is machine-scoped, so that no workspace can set it. */
const setting =
  (name: string): Source =>
  () =>
    vscode.workspace.getConfiguration('medallion').get<string | string[]>(name)?.toString();

/** The command line takes these from its environment, and the editor from here. */
const VARIABLES: Record<string, Source> = {
  MEDALLION_APPROVED_HOSTS: async (occasion) =>
    [process.env.MEDALLION_APPROVED_HOSTS, await setting('approvedHosts')(occasion)].join(),
  AWS_ENDPOINT_URL: setting('s3.endpoint'),
  AWS_PROFILE: setting('s3.profile'),
  AWS_REGION: setting('s3.region'),
  AZURE_STORAGE_ACCOUNT_NAME: setting('azure.account'),
  AZURE_STORAGE_TOKEN: ({ folder }) => microsoftToken(STORAGE_SCOPE, folder),
  MEDALLION_FABRIC_TOKEN: ({ folder }) => microsoftToken(FABRIC_SCOPE, folder),
  MEDALLION_STORAGE_CACHE: setting('storageCache.folder'),
  MEDALLION_STORAGE_CACHE_GB: setting('storageCache.gigabytes'),
  MEDALLION_MEMORY: setting('memory'),
  SPARK_REMOTE: setting('spark.remote'),
  MEDALLION_PYTHON: interpreterForCall,
  MEDALLION_LLM_URL: setting('ask.url'),
  MEDALLION_LLM_MODEL: setting('ask.model'),
  MEDALLION_ASK_SHARE_VALUES: setting('ask.shareValues'),
  MEDALLION_ASK_SECONDS: setting('ask.seconds'),
};

/** Those that have a value in the editor, secrets included. Others stay as VS Code inherited them. */
export async function variablesFor(occasion: Occasion): Promise<Record<string, string>> {
  const variables = await occasion.secrets.all();
  for (const [name, source] of Object.entries(VARIABLES)) {
    const value = await source(occasion);
    if (value) variables[name] = value;
  }
  return variables;
}
