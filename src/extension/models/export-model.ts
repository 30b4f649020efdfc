import path from 'node:path';
import { t } from '@vscode/l10n';
import type { ModelExport } from '../../protocol/registry.ts';
import type { Services, Subject } from '../command.ts';
import { askForName } from '../inputs.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { pick, pickProject } from '../pickers.ts';
import { pickVersion } from './pick-model.ts';

export async function exportModel(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name: model, version } = await pickVersion(project, subject);
  const format = await pick<ModelExport['format']>(t('In which form?'), [
    { label: t('MLflow model'), description: t('takes the raw columns'), value: 'mlflow' },
    { label: t('LightGBM text'), description: t('for tree models'), value: 'lightgbm' },
  ]);
  const typed = await askForName(
    t('A new or empty folder, absolute or relative to the project'),
    path.join('exports', `${model}-${version}-${format}`),
  );
  const request = { model, version, format, folder: path.resolve(project.folder, typed) };
  const { folder } = await runJob(
    services,
    project,
    t('Exporting {0}', model),
    'models/export',
    request,
  );
  tell('info', t('Exported {0} version {1} to {2}.', model, version, folder));
}
