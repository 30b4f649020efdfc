import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { Check, Validation } from '../../protocol/models.ts';
import { formatNumber } from '../../protocol/views-format.ts';
import { plural } from '../../protocol/views-language.ts';
import { checkWord } from '../../protocol/views-words.ts';
import { plainItem } from '../pickers.ts';
import { icon } from '../tree.ts';

function heading(label: string): vscode.QuickPickItem {
  return { label, kind: vscode.QuickPickItemKind.Separator };
}

/** A pick list draws codicons without their colour, so the verdicts are pictures. */
function checkItem({ name, status, detail }: Check, media: vscode.Uri): vscode.QuickPickItem {
  const label = `${checkWord(status)}  ${name}`;
  if (status === 'NOT_APPLICABLE') return { label, detail, iconPath: icon('dash') };
  const iconPath = vscode.Uri.joinPath(media, `${status.toLowerCase()}.svg`);
  return { label, detail, iconPath };
}

function metricItems({ metrics, production }: Validation): vscode.QuickPickItem[] {
  const beside = (key: string): string =>
    production
      ? t('version {0}: {1}', production.version, formatNumber(production.metrics[key]))
      : '';
  return Object.entries(metrics).map(([key, value]) => ({
    label: `${key} ${formatNumber(value)}`,
    description: beside(key),
    iconPath: icon('dashboard'),
  }));
}

function decisionItem({ passed, checks, production }: Validation): vscode.QuickPickItem {
  const failed = plural(
    checks.filter((check) => !check.passed).length,
    '{0} check failed',
    '{0} checks failed',
  );
  const replaces = production
    ? t('archives version {0}', production.version)
    : t('no version is there yet');
  return passed
    ? { label: t('Promote to Production'), description: replaces, iconPath: icon('rocket') }
    : { label: t('Promote Anyway…'), description: failed, iconPath: icon('warning') };
}

function whereMeasured({ as_logged, judged_on, production }: Validation): string {
  if (as_logged) return t('As logged, perhaps on different rows');
  if (production) return t('Beside Production, on the same rows');
  return judged_on ? t('On the validation rows') : t('On the test rows');
}

/** Lists each check's verdict under the one row that can be chosen. True if it was. */
export function reviewGates(validation: Validation, media: vscode.Uri): Promise<boolean> {
  const { model, version, passed, checks } = validation;
  const decision = plainItem(decisionItem(validation));
  const evidence = [
    heading(t('Checks')),
    ...checks.map((check) => checkItem(check, media)),
    heading(whereMeasured(validation)),
    ...metricItems(validation),
  ];
  const list = vscode.window.createQuickPick();
  list.title = t('Promote {0} version {1}', model, version);
  list.placeholder = passed
    ? t('No check failed. Press Enter to promote, or Escape to leave things as they are.')
    : t('This version did not pass. Press Escape to leave things as they are.');
  list.ignoreFocusOut = true;
  list.items = [decision, ...evidence.map(plainItem)];
  return new Promise((resolve) => {
    list.onDidAccept(() => {
      if (list.selectedItems[0] !== decision) return;
      resolve(true);
      list.hide();
    });
    list.onDidHide(() => {
      resolve(false);
      list.dispose();
    });
    list.show();
  });
}
