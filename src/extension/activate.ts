import * as vscode from 'vscode';
import { registerCommands } from './commands.ts';
import { createEngine } from './engine/editor-engine.ts';
import { experimentsTree } from './experiments/experiments-tree.ts';
import { lakehouseTree } from './lakehouse/lakehouse-tree.ts';
import { modelsTree } from './models/models-tree.ts';
import { Panels } from './panels/panels.ts';
import { Diagnostics } from './projects/diagnostics.ts';
import { Projects } from './projects/projects.ts';
import { registerTree } from './tree.ts';

/** Only wires things up. The engine starts when something first asks it about a project. */
export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Medallion', { log: true });
  const engine = createEngine(context, log, (change) => projects.announce(change));
  const projects: Projects = new Projects(engine);
  const diagnostics = new Diagnostics(projects);
  const services = { engine, projects, diagnostics, log, panels: new Panels(context.extensionUri) };

  context.subscriptions.push(
    log,
    projects,
    diagnostics,
    ...registerCommands(services),
    ...[lakehouseTree, experimentsTree, modelsTree].map((tree) => registerTree(tree, projects)),
  );
}
