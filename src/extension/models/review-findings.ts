import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { Finding } from '../../protocol/findings.ts';
import {
  findingTitle,
  isSerious,
  nameFinding,
  severityWord,
} from '../../protocol/views-findings.ts';
import { plainText } from '../plain-text.ts';
import { icon } from '../tree.ts';

export function findingItem(finding: Finding, media: vscode.Uri): vscode.QuickPickItem {
  return {
    label: `${severityWord(finding)}: ${findingTitle(finding)}`,
    description: finding.columns.join(', '),
    detail: finding.message,
    iconPath: isSerious(finding) ? vscode.Uri.joinPath(media, 'fail.svg') : icon('info'),
  };
}

function inFull(finding: Finding): string {
  const { message, accepted } = finding;
  const reason = accepted === undefined ? [] : [t('Accepted in medallion.yaml: {0}', accepted)];
  return plainText([nameFinding(finding), message, ...reason].join('\n'));
}

/** A pick list cuts a message at one line, and a dialog shows all of it. True if `action` is chosen. */
export async function showFindings(
  title: string,
  findings: Finding[],
  action?: string,
): Promise<boolean> {
  const show = findings.some(isSerious)
    ? vscode.window.showWarningMessage
    : vscode.window.showInformationMessage;
  const detail = findings.map(inFull).join('\n\n');
  const chosen = await show(plainText(title), { modal: true, detail }, ...(action ? [action] : []));
  return chosen !== undefined;
}
