import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { toProblem } from '../../core/errors.ts';
import type { Command } from '../command.ts';
import { runJob } from '../jobs.ts';
import { pick, pickProject } from '../pickers.ts';

/** A command that writes a file for another system, and opens it. */
export function generate(system: 'airflow' | 'ci'): Command {
  return async (services, subject) => {
    const project = await pickProject(services, subject);
    const write = (force: boolean): Promise<{ file: string }> =>
      runJob(services, project, t('Generating'), `generate/${system}`, { force });
    const { file } = await write(false).catch(async (error: unknown) => {
      if (toProblem(error).reason !== 'conflict') throw error;
      const question = t('The file exists, and differs from what would be written.');
      return write(await pick(question, [{ label: t('Replace It'), value: true }]));
    });
    await vscode.window.showTextDocument(vscode.Uri.file(file));
  };
}
