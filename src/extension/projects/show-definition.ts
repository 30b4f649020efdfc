import * as vscode from 'vscode';
import type { Services, Subject } from '../command.ts';
import { showLocation } from '../notifications.ts';
import { pickProject } from '../pickers.ts';

/** Opens `medallion.yaml`, at the table or model if it declares that one. */
export async function showDefinition(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  // A file that cannot be outlined is all the more worth opening.
  const outline = await project.ask('project/outline', {}).catch(() => undefined);
  const declared =
    outline?.tables.find(({ name }) => name === subject.table) ??
    outline?.models.find(({ name }) => name === subject.model);
  if (declared) await showLocation(declared.location);
  else await vscode.window.showTextDocument(project.file);
}
