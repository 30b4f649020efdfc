import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { Check, Validation } from '../../protocol/models.ts';
import type { Metrics } from '../../protocol/runs.ts';
import { countSerious, isSerious, seriousFirst } from '../../protocol/views-findings.ts';
import { formatNumber } from '../../protocol/views-format.ts';
import { plural } from '../../protocol/views-language.ts';
import { checkWord, countRows, describeLearned } from '../../protocol/views-words.ts';
import { plainItem } from '../pickers.ts';
import { icon } from '../tree.ts';
import { findingItem, showFindings } from './review-findings.ts';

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

type Rival = NonNullable<Validation['production']>;

function metricItems(metrics: Metrics, rival: Rival | null): vscode.QuickPickItem[] {
  return Object.entries(metrics).map(([key, value]) => ({
    label: `${key} ${formatNumber(value)}`,
    description: rival
      ? t('version {0}: {1}', rival.version, formatNumber(rival.metrics[key]))
      : '',
    iconPath: icon('dashboard'),
  }));
}

function measuredItems(validation: Validation): vscode.QuickPickItem[] {
  const { metrics, production, as_logged, judged_on, rows = 0, learned_rows = 0 } = validation;
  if (as_logged) {
    return [
      heading(t('As logged, perhaps on different rows')),
      ...metricItems(metrics, production),
    ];
  }
  const leftOut =
    learned_rows > 0 ? [{ label: describeLearned(learned_rows), iconPath: icon('info') }] : [];
  const own = judged_on
    ? plural(rows, 'On {0} validation row', 'On {0} validation rows')
    : plural(rows, 'On {0} test row', 'On {0} test rows');
  const alone = [heading(own), ...leftOut, ...metricItems(metrics, null)];
  if (!production) return alone;
  const beside = heading(
    t('Beside Production, on {0} that neither learned from', countRows(production.rows ?? rows)),
  );
  // Where Production learned from some of the rows, the two are compared on the rest.
  return production.candidate
    ? [beside, ...metricItems(production.candidate, production), ...alone]
    : [beside, ...leftOut, ...metricItems(metrics, production)];
}

function decisionItem({ passed, checks, findings, production }: Validation): vscode.QuickPickItem {
  const failed = plural(
    checks.filter((check) => !check.passed).length,
    '{0} check failed',
    '{0} checks failed',
  );
  const replaces = production
    ? t('archives version {0}', production.version)
    : t('no version is there yet');
  if (!passed)
    return { label: t('Promote Anyway…'), description: failed, iconPath: icon('warning') };
  const serious = findings.filter(isSerious).length;
  return serious > 0
    ? {
        label: t('Promote Anyway…'),
        description: `${countSerious(serious)} · ${replaces}`,
        iconPath: icon('warning'),
      }
    : { label: t('Promote to Production'), description: replaces, iconPath: icon('rocket') };
}

function advice({ passed, findings }: Validation): string {
  const serious = findings.filter(isSerious).length;
  if (serious > 0) {
    return plural(
      serious,
      'This version has {0} serious finding. Choose it to read it in full.',
      'This version has {0} serious findings. Choose one to read it in full.',
    );
  }
  return passed
    ? t('No check failed. Press Enter to promote, or Escape to leave things as they are.')
    : t('This version did not pass. Press Escape to leave things as they are.');
}

/** Lists the findings and each check's verdict under the row that promotes. True if it was chosen. */
export function reviewGates(validation: Validation, media: vscode.Uri): Promise<boolean> {
  const { model, version, checks } = validation;
  const decision = plainItem(decisionItem(validation));
  const findings = new Map(
    seriousFirst(validation.findings).map((it) => [plainItem(findingItem(it, media)), it]),
  );
  const evidence = [
    heading(t('Checks')),
    ...checks.map((check) => checkItem(check, media)),
    ...measuredItems(validation),
  ];
  const list = vscode.window.createQuickPick();
  list.title = t('Promote {0} version {1}', model, version);
  list.placeholder = advice(validation);
  list.ignoreFocusOut = true;
  list.items = [
    decision,
    ...(findings.size > 0 ? [heading(t('Findings')), ...findings.keys()] : []),
    ...evidence.map(plainItem),
  ];
  return new Promise((resolve) => {
    list.onDidAccept(() => {
      const [chosen] = list.selectedItems;
      const finding = chosen && findings.get(chosen);
      if (finding) void showFindings(t('{0} version {1}', model, version), [finding]);
      if (chosen !== decision) return;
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
