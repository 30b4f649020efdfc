import * as vscode from 'vscode';
import type { Engine } from './engine/engine.ts';
import type { Secrets } from './engine/secrets.ts';
import type { Panels } from './panels/panels.ts';
import type { Diagnostics } from './projects/diagnostics.ts';
import type { Project } from './projects/project.ts';
import type { Projects } from './projects/projects.ts';
import type { QueryProblems } from './queries/query-problems.ts';
import type { Remotes } from './remote/remotes.ts';
import type { Servers } from './server/servers.ts';

/** The extension's long-lived parts. A function names the ones it needs with `Pick`. */
export interface Services {
  engine: Engine;
  projects: Projects;
  panels: Panels;
  diagnostics: Diagnostics;
  queryProblems: QueryProblems;
  servers: Servers;
  remotes: Remotes;
  secrets: Secrets;
  log: vscode.LogOutputChannel;
  /** The folder of the extension's pictures. */
  media: vscode.Uri;
}

/**
 * What a command is to act on. A tree's row or a button knows some of it and the palette none, so a
 * command asks for whatever is missing.
 */
export interface Subject {
  project?: Project;
  /** The file whose menu the command was run from. */
  file?: vscode.Uri;
  table?: string;
  tableVersion?: number;
  remoteTable?: { name: string; sql_name: string; location?: string };
  model?: string;
  version?: number;
  experimentId?: string;
  runId?: string;
  /** Every row that is selected in the tree, where there are several. */
  selection?: Subject[];
}

export type Command = (services: Services, subject: Subject) => Promise<void> | void;

/** Runs another of `COMMANDS`, as if the user had. */
export async function execute(name: string, subject: Subject = {}): Promise<void> {
  await vscode.commands.executeCommand(`medallion.${name}`, subject);
}
