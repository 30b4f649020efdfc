import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { Services, Subject } from '../command.ts';
import { pickLiveModel } from '../models/pick-model.ts';
import { tell } from '../notifications.ts';
import { pick, pickProject } from '../pickers.ts';
import { SNIPPETS } from './request-snippets.ts';

export async function copyRequest(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(project, subject, t('Which model do you want to call?'));
  const tools = Object.entries(SNIPPETS).map(([label, value]) => ({ label, value }));
  const snippet = await pick(t('What will send the request?'), tools);

  const server = await services.servers.environment(project);
  const lines = snippet({
    url: `${server.MLFLOW_TRACKING_URI}/models/${encodeURIComponent(model)}/invocations`,
    token: server.MLFLOW_TRACKING_TOKEN,
    body: JSON.stringify(await project.ask('serving/example', { model })),
  });
  await vscode.env.clipboard.writeText(lines.join('\n'));
  tell(
    'info',
    t(
      "Copied a request to {0}. It holds the server's token and a row of your data, so take care where you paste it.",
      model,
    ),
  );
}
