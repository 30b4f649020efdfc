import { t } from '@vscode/l10n';
import path from 'node:path';
import * as vscode from 'vscode';
import { MLFLOW_TAGS, type Run } from '../../protocol/runs.ts';
import type { Project } from '../projects/project.ts';
import { action, MOST_COMPARED, runLenses } from './lenses.ts';
import { findLogging, type Logging, type RunStart } from './python-logging.ts';
import { mainMetric } from './ranking.ts';
import type { Lens, Overlay } from './readings.ts';
import type { ScriptFiles } from './script-files.ts';
import { originsOf } from './script-origins.ts';
import { readSites, runsOfStart } from './script-readings.ts';

/** A longer file is not written by hand, and would be slow to parse at each edit. */
const LONGEST_SCRIPT = 500_000;
const WORTH_PARSING = /log_metric|start_run|create_run/;
const MAIN_GUARD = /^if __name__ *==/m;

/** A Python file, or a notebook and its Python cells. */
export interface Script {
  file: vscode.Uri;
  documents: vscode.TextDocument[];
  notebook?: vscode.NotebookDocument;
}

const parsed = new WeakMap<vscode.TextDocument, { version: number; logging: Promise<Logging> }>();

function loggingIn(document: vscode.TextDocument): Promise<Logging> {
  const { version } = document;
  const known = parsed.get(document);
  if (known?.version === version) return known.logging;
  const text = document.getText();
  const logging =
    text.length <= LONGEST_SCRIPT && WORTH_PARSING.test(text)
      ? findLogging(text)
      : Promise.resolve({ sites: [], starts: [] });
  parsed.set(document, { version, logging });
  return logging;
}

function trainAction(
  { file, notebook }: Script,
  document: vscode.TextDocument,
  project: Project,
): Lens['action'] {
  const start = notebook?.getCells().findIndex((cell) => cell.document === document);
  if (start === undefined) return action('runScript', { project, file });
  const cell = { ranges: [{ start, end: start + 1 }], document: file };
  return { command: 'notebook.cell.execute', arguments: [cell] };
}

const scriptOf = ({ tags }: Run): string => path.win32.basename(tags[MLFLOW_TAGS.source] ?? '');

/** An overlay for each of the script's documents, in their order. */
export async function scriptOverlays(
  scripts: ScriptFiles,
  project: Project,
  script: Script,
): Promise<Overlay[]> {
  const parts = await Promise.all(
    script.documents.map(async (document) => ({ document, ...(await loggingIn(document)) })),
  );
  const starts = parts.flatMap((part) => part.starts);
  const sites = parts.flatMap((part) => part.sites);
  if (starts.length + sites.length === 0) return [];

  const createsRuns = starts.some(({ recordsSource }) => !recordsSource);
  const isProgram = script.documents.some((it) => MAIN_GUARD.test(it.getText()));
  const { sources, imported, doubt } = await originsOf(scripts, project, script.file.fsPath, {
    createsRuns,
    isProgram,
  });
  const scope = { sources };
  const runs = sources.length > 0 ? await project.ask('live/runs', { scope }) : [];
  const ownerOf = imported ? (run: Run) => t('via {0}', scriptOf(run)) : undefined;
  const readings = readSites({ sites, starts }, { scope, runs, ownerOf });
  const keysInOrder = [...readings.values()].flat().map(({ key }) => key);

  async function lensesOf(start: RunStart, document: vscode.TextDocument): Promise<Lens[]> {
    const own = runsOfStart(start, starts, runs);
    const logged = new Set(own.flatMap(({ metrics }) => Object.keys(metrics)));
    const key = mainMetric([...keysInOrder.filter((it) => logged.has(it)), ...logged]);
    const best = key === undefined ? null : await project.ask('live/best', { scope, key });
    const row = runLenses(project, start.offset, {
      latest: own[0],
      named: true,
      owner: own[0] && ownerOf?.(own[0]),
      best: best && key !== undefined ? { run: best, key } : undefined,
      // A module that other scripts import is not one to run.
      train: imported && runs.length > 0 ? undefined : trainAction(script, document, project),
      compared: [...own.slice(0, MOST_COMPARED), ...(best ? [best] : [])],
    });
    const hint = script.notebook
      ? t('Give each a name of its own.')
      : t('Train records the whole path.');
    const warning = {
      offset: start.offset,
      title: `$(question) ${t('Runs left out')}`,
      tooltip: `${doubt} ${hint}`,
    };
    return doubt ? [...row, warning] : row;
  }

  return Promise.all(
    parts.map(async (part) => ({
      annotations: part.sites.map((it) => ({ ...it, readings: readings.get(it) ?? [] })),
      lenses: (await Promise.all(part.starts.map((it) => lensesOf(it, part.document)))).flat(),
    })),
  );
}
