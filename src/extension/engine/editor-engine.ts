import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { messageOf } from '../../core/errors.ts';
import { tell } from '../notifications.ts';
import { Engine, type EngineHost } from './engine.ts';
import type { Runtime } from './launch.ts';
import type { Secrets } from './secrets.ts';
import { variablesFor } from './variables.ts';

const NODE_SETTING = 'medallion.nodePath';
export const ENVIRONMENT_SETTING = 'medallion.environment';
const NEED_RESTART = [NODE_SETTING, ENVIRONMENT_SETTING];
const CHANGE_REACH = ['medallion.approvedHosts', 'medallion.s3', 'medallion.azure'];

export function runtimes(): Runtime[] {
  const settings = vscode.workspace.getConfiguration();
  const chosen = settings.get<string>(NODE_SETTING);
  const environment = settings.get<string>(ENVIRONMENT_SETTING);
  const variables = environment ? { MEDALLION_ENV: environment } : undefined;
  return [
    ...(chosen ? [{ name: chosen, executable: chosen }] : []),
    { name: t("VS Code's own Node"), executable: process.execPath },
    { name: t('the Node on PATH'), executable: 'node' },
  ].map((runtime) => ({ ...runtime, variables }));
}

/** An engine that takes its settings from the editor, and reports its troubles there. */
export function createEngine(
  context: vscode.ExtensionContext,
  { log, secrets }: { log: vscode.LogOutputChannel; secrets: Secrets },
  onChange: EngineHost['onChange'],
): Engine {
  const showLog = { [t('Show Log')]: () => log.show() };
  const engine: Engine = new Engine({
    script: context.asAbsolutePath('dist/engine.js'),
    runtimes,
    variables: (folder, method) => variablesFor({ folder, method, secrets }),
    log: (line) => log.info(line),
    onChange,
    onFallback: (wanted, used) => {
      const message = t(
        "Medallion's engine could not start on {0}, so it runs on {1}.",
        wanted.name,
        used.name,
      );
      tell('warning', message, showLog);
    },
    onFailedStart: (error) => {
      const openSetting = (): unknown =>
        vscode.commands.executeCommand('workbench.action.openSettings', NODE_SETTING);
      tell('error', messageOf(error), { [t('Open Setting')]: openSetting, ...showLog });
    },
    onDeath: (how, restarting) => {
      log.error(`The engine stopped (${how}).`);
      if (restarting) {
        tell(
          'warning',
          t("Medallion's engine stopped ({0}) and is being restarted.", how),
          showLog,
        );
      } else {
        const actions = { [t('Restart Engine')]: () => engine.restart(), ...showLog };
        tell(
          'error',
          t("Medallion's engine keeps stopping ({0}), so it was left off.", how),
          actions,
        );
      }
    },
  });
  context.subscriptions.push(
    engine,
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (NEED_RESTART.some((name) => change.affectsConfiguration(name))) engine.restart();
      if (CHANGE_REACH.some((name) => change.affectsConfiguration(name)))
        engine.reportEverythingChanged();
    }),
  );
  return engine;
}
