import * as vscode from 'vscode';
import type { Check, Validation } from '../../protocol/models.ts';
import { counted, formatNumber } from '../../protocol/views-format.ts';
import { plainItem } from '../pickers.ts';
import { icon } from '../tree.ts';

const VERDICTS: Record<Check['status'], { word: string; codicon: string; colour?: string }> = {
  PASS: { word: 'PASS', codicon: 'pass-filled', colour: 'charts.green' },
  FAIL: { word: 'FAIL', codicon: 'error', colour: 'list.errorForeground' },
  NOT_APPLICABLE: { word: 'N/A', codicon: 'dash' },
};

function heading(label: string): vscode.QuickPickItem {
  return { label, kind: vscode.QuickPickItemKind.Separator };
}

function checkItem({ name, status, detail }: Check): vscode.QuickPickItem {
  const { word, codicon, colour } = VERDICTS[status];
  return { label: `${word}  ${name}`, detail, iconPath: icon(codicon, colour) };
}

function metricItems({ metrics, production }: Validation): vscode.QuickPickItem[] {
  const beside = (key: string): string =>
    production ? `version ${production.version}: ${formatNumber(production.metrics[key])}` : '';
  return Object.entries(metrics).map(([key, value]) => ({
    label: `${key} ${formatNumber(value)}`,
    description: beside(key),
    iconPath: icon('dashboard'),
  }));
}

function decisionItem({ passed, checks, production }: Validation): vscode.QuickPickItem {
  const failed = counted(checks.filter((check) => !check.passed).length, 'check');
  const replaces = production
    ? `archives version ${production.version}`
    : 'its first version there';
  return passed
    ? { label: 'Promote to Production', description: replaces, iconPath: icon('rocket') }
    : { label: 'Promote Anyway…', description: `${failed} failed`, iconPath: icon('warning') };
}

/** Lists each check's verdict under the one row that can be chosen. True if it was. */
export function reviewGates(validation: Validation): Promise<boolean> {
  const { model, version, passed, checks, production } = validation;
  const decision = plainItem(decisionItem(validation));
  const evidence = [
    heading('Checks'),
    ...checks.map(checkItem),
    heading(production ? 'Beside Production, on the same rows' : 'On the test rows'),
    ...metricItems(validation),
  ];
  const list = vscode.window.createQuickPick();
  list.title = `Promote ${model} version ${version}`;
  list.placeholder = passed
    ? 'No check failed. Press Enter to promote, or Escape to leave things as they are.'
    : 'This version did not pass. Press Escape to leave things as they are.';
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
