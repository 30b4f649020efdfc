import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { Services, Subject } from '../command.ts';
import { saveProjectFiles } from '../jobs.ts';
import { pickIfSeveral, pickProject } from '../pickers.ts';
import { plainText } from '../plain-text.ts';
import type { Project } from '../projects/project.ts';

const running = new Map<Project, AbortController>();

/** Keeps a project's schedule for as long as this window is open. */
export async function startSchedule(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  if (running.has(project)) return;
  await saveProjectFiles(project);
  const stopping = new AbortController();
  running.set(project, stopping);

  const item = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  item.name = t('Medallion schedule');
  item.text = `$(watch) ${plainText(project.label)}`;
  item.command = { title: '', command: 'medallion.stopSchedule', arguments: [{ project }] };
  item.show();
  try {
    await project.call(
      'schedule/start',
      {},
      {
        signal: stopping.signal,
        progress: ({ message, lasting }) => {
          item.tooltip = `${message}\n${t('Click to stop the schedule.')}`;
          if (lasting) services.log.info(message);
        },
        warn: (message) => services.log.warn(message),
      },
    );
  } finally {
    running.delete(project);
    item.dispose();
  }
}

export async function stopSchedule(_: Services, subject: Subject): Promise<void> {
  const choices = [...running.keys()].map((value) => ({ label: value.label, value }));
  const project =
    subject.project ??
    (await pickIfSeveral(t('Which project?'), choices, t('No schedule runs in this window.')));
  running.get(project)?.abort();
}
