import * as vscode from 'vscode';
import type { Look } from './sparkline.ts';
import { PALETTES } from './svg.ts';

export function lookOf(document: vscode.TextDocument): Look {
  const { Light, Dark, HighContrast, HighContrastLight } = vscode.ColorThemeKind;
  const palettes = {
    [Light]: PALETTES.light,
    [Dark]: PALETTES.dark,
    [HighContrast]: PALETTES.contrastDark,
    [HighContrastLight]: PALETTES.contrastLight,
  };
  const editor = vscode.workspace.getConfiguration('editor', document);
  return {
    palette: palettes[vscode.window.activeColorTheme.kind],
    fontFamily: editor.get('fontFamily', 'monospace'),
    fontSize: editor.get<number>('fontSize') || 14,
  };
}
