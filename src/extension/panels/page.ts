import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { currentLanguage } from '../../protocol/views-language.ts';

/** The empty page that a view's script fills. Nothing of the user's is ever written into it. */
export function pageHtml(webview: vscode.Webview, bundles: vscode.Uri, view: string): string {
  const nonce = randomBytes(16).toString('base64');
  const bundle = (ending: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(bundles, view + ending)).toString();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource}`,
    'img-src blob:',
    `font-src ${webview.cspSource}`,
  ];
  const language = currentLanguage();
  // With no "<" in it, nothing in a translation can end the element.
  const languageJson = JSON.stringify(language).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="${language.tag}">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>Medallion</title>
    <link rel="stylesheet" href="${bundle('.css')}" />
  </head>
  <body>
    <main data-view="${view}"></main>
    <script type="application/json" id="language">${languageJson}</script>
    <script nonce="${nonce}" src="${bundle('.js')}"></script>
  </body>
</html>`;
}
