import * as vscode from 'vscode';
import { ENGLISH, setLanguage } from '../protocol/views-language.ts';

/** In a language that has no bundle the words are English, so the numbers are too. */
export function followDisplayLanguage(): void {
  const { bundle } = vscode.l10n;
  setLanguage(bundle ? { tag: vscode.env.language, bundle } : ENGLISH);
}
