import { t } from '@vscode/l10n';
import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import { EXPORT_FORMATS, type RowSelection } from '../../protocol/queries.ts';
import type { GridRequests } from '../../protocol/views-exploring.ts';
import { plural } from '../../protocol/views-language.ts';
import type { Services } from '../command.ts';
import { withProgress } from '../jobs.ts';
import { tell, tellFailure } from '../notifications.ts';
import type { Handlers } from '../panels/panel.ts';
import { answered, pick } from '../pickers.ts';
import type { Project } from '../projects/project.ts';

const formatName = (format: (typeof EXPORT_FORMATS)[number]): string =>
  ({ parquet: 'Parquet', csv: 'CSV', xlsx: t('Excel workbook') })[format];

/** Answers a grid. `name` is what its exports are called, unless the user says otherwise. */
export function gridRequests(
  services: Services,
  project: Project,
  name: string,
): Handlers<GridRequests> {
  return {
    page: (request, signal) => project.ask('tables/page', request, signal),
    copy: async (request, signal) =>
      vscode.env.clipboard.writeText(await project.ask('tables/copy', request, signal)),
    export: (rows) => exportRows(services, project, name, rows).catch(tellFailure),
  };
}

async function exportRows(
  services: Services,
  project: Project,
  name: string,
  rows: RowSelection,
): Promise<void> {
  const format = await pick(
    t('Export as which kind of file?'),
    EXPORT_FORMATS.map((value) => ({ label: formatName(value), value })),
  );
  const workspace = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? os.homedir();
  const folder = project.isServer ? workspace : project.folder;
  const { fsPath: file } = answered(
    await vscode.window.showSaveDialog({
      title: t('Export'),
      defaultUri: vscode.Uri.file(path.join(folder, `${name}.${format}`)),
      filters: { [formatName(format)]: [format] },
    }),
  );
  const written = await withProgress(services, t('Exporting'), (task) =>
    project.call('tables/export', { rows, file }, task),
  );
  tell(
    'info',
    plural(
      written.rows,
      'Exported {0} row to {1}.',
      'Exported {0} rows to {1}.',
      path.basename(file),
    ),
  );
}
