import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { FABRIC_SCOPE } from '../../protocol/connections.ts';

export const STORAGE_SCOPE = 'https://storage.azure.com/.default';

const SETTING = 'medallion.azure.useMicrosoftAccount';
/** VS Code renews a token minutes before it expires. */
const ASK_AGAIN_MS = 60_000;
const LONGEST_WAIT_MS = 1000;

interface Asking {
  at: number;
  answer: Promise<string | undefined>;
  /** The answer, or the last one if this one is slow. */
  soon: Promise<string | undefined>;
}

const askings = new Map<string, Asking>();

/** Signs in, with VS Code's own prompts, for Fabric's API and for OneLake. */
export async function useMicrosoftAccount(wanted: boolean): Promise<void> {
  for (const scope of wanted ? [FABRIC_SCOPE, STORAGE_SCOPE] : []) {
    await vscode.authentication.getSession('microsoft', [scope], { createIfNone: true });
  }
  askings.clear();
  await vscode.workspace
    .getConfiguration()
    .update(SETTING, wanted || undefined, vscode.ConfigurationTarget.Global);
}

/** Every call to the engine asks, and only those for Fabric may wait long for Microsoft. */
export function microsoftToken(
  scope: string,
  folder: string,
): Promise<string | undefined> | undefined {
  if (!vscode.workspace.getConfiguration().get<boolean>(SETTING)) return undefined;
  let asking = askings.get(scope);
  if (!asking || Date.now() - asking.at > ASK_AGAIN_MS) {
    const answer = Promise.resolve(
      vscode.authentication.getSession('microsoft', [scope], { silent: true }),
    ).then(
      (session) => session?.accessToken,
      () => undefined,
    );
    const last = asking?.soon;
    const fresh: Asking = {
      at: Date.now(),
      answer,
      soon: Promise.race([answer, sleep(LONGEST_WAIT_MS).then(() => last)]),
    };
    void answer.then(() => (fresh.soon = answer));
    askings.set(scope, (asking = fresh));
  }
  return folder === 'fabric' ? asking.answer : asking.soon;
}
