import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import type { ChatMessage } from '../../protocol/assist.ts';

/** The models of VS Code's language-model API by name, with that of `medallion.ask.model` first. */
export async function editorModels(): Promise<Map<string, vscode.LanguageModelChat>> {
  const wanted = vscode.workspace.getConfiguration('medallion').get<string>('ask.model');
  const isWanted = ({ id, family, name }: vscode.LanguageModelChat): number =>
    Number([id, family, name].some((it) => it === wanted));
  const models = (await vscode.lm.selectChatModels()).sort((a, b) => isWanted(b) - isWanted(a));
  return new Map(models.map((model) => [`${model.name} (${model.vendor})`, model]));
}

export async function askEditorModel(
  name: string,
  messages: ChatMessage[],
  signal: AbortSignal,
): Promise<string> {
  const model = (await editorModels()).get(name);
  if (!model) throw new MedallionError('not-found', t('{0} is gone. Choose another model.', name));
  signal.throwIfAborted();
  const cancellation = new vscode.CancellationTokenSource();
  signal.addEventListener('abort', () => cancellation.cancel());
  try {
    const response = await model.sendRequest(
      // The API has no system role.
      messages.map(({ role, content }) =>
        role === 'assistant'
          ? vscode.LanguageModelChatMessage.Assistant(content)
          : vscode.LanguageModelChatMessage.User(content),
      ),
      { justification: t('Medallion asks it to write the SQL that answers your questions.') },
      cancellation.token,
    );
    let reply = '';
    for await (const piece of response.text) reply += piece;
    return reply;
  } finally {
    cancellation.dispose();
  }
}
