import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { answered } from './pickers.ts';

export async function askFor(options: vscode.InputBoxOptions): Promise<string> {
  return answered(await vscode.window.showInputBox({ ignoreFocusOut: true, ...options }));
}

export async function askForName(prompt: string, value?: string): Promise<string> {
  const validateInput = (text: string) => (text.trim() ? undefined : t('Type a name.'));
  return (await askFor({ prompt, value, validateInput })).trim();
}

/** The box holds one line, and would drop the breaks of a text written elsewhere. */
export async function askForLines(prompt: string, before: string): Promise<string> {
  const value = before.replaceAll(/\r?\n/g, '↵');
  return (await askFor({ prompt, value })).replaceAll('↵', '\n');
}

/** A null value removes the tag. */
export async function askForTag(
  tags: Record<string, string>,
): Promise<{ key: string; value: string | null }> {
  const key = await askForName(t("The tag's name"));
  const value = await askFor({
    prompt: t("The tag's value. Leave it empty to remove the tag"),
    value: Object.hasOwn(tags, key) ? tags[key] : '',
  });
  return { key, value: value || null };
}
