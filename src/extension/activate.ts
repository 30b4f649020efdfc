import * as vscode from 'vscode';
import { acceptDrops } from './assist/as-code.ts';
import { offerMcpServers } from './assist/mcp.ts';
import { followAlerts } from './automation/alerts.ts';
import { registerCommands } from './commands.ts';
import { createEngine } from './engine/editor-engine.ts';
import { Secrets } from './engine/secrets.ts';
import { experimentsTree } from './experiments/experiments-tree.ts';
import { offerImports } from './imports/import-runs.ts';
import { lakehouseTree } from './lakehouse/lakehouse-tree.ts';
import { followDisplayLanguage } from './language.ts';
import { registerInlineCharts } from './live/inline-charts.ts';
import { modelsTree } from './models/models-tree.ts';
import { Panels } from './panels/panels.ts';
import { Diagnostics } from './projects/diagnostics.ts';
import { Projects } from './projects/projects.ts';
import { showInterpreter } from './python/interpreter-status.ts';
import { QueryProblems } from './queries/query-problems.ts';
import { registerSqlLanguage } from './queries/sql-language.ts';
import { Remotes } from './remote/remotes.ts';
import { trackDebugging } from './server/debugging.ts';
import { followRunLinks } from './server/run-links.ts';
import { Servers } from './server/servers.ts';
import { trackTerminals } from './server/terminals.ts';
import { registerSettingsLanguage } from './settings/settings-language.ts';
import { showStatus } from './status-bar.ts';
import { registerTree } from './tree.ts';

/** Only wires things up. The engine starts when something first asks it about a project. */
export function activate(context: vscode.ExtensionContext): void {
  followDisplayLanguage();
  const log = vscode.window.createOutputChannel('Medallion', { log: true });
  const secrets = new Secrets(context.secrets);
  const engine = createEngine(context, { log, secrets }, (change) => projects.announce(change));
  const projects: Projects = new Projects(engine);
  const diagnostics = new Diagnostics(projects);
  const queryProblems = new QueryProblems();
  const panels = new Panels(context.extensionUri);
  const servers = new Servers(context, projects, log);
  const remotes = new Remotes(context, engine);
  const media = vscode.Uri.joinPath(context.extensionUri, 'media');
  const services = {
    media,
    engine,
    projects,
    diagnostics,
    queryProblems,
    log,
    panels,
    servers,
    remotes,
    secrets,
  };

  context.subscriptions.push(
    log,
    secrets,
    projects,
    diagnostics,
    queryProblems,
    servers,
    trackTerminals(context.environmentVariableCollection, services),
    trackDebugging(services),
    followRunLinks(services),
    offerImports(context.workspaceState, services),
    followAlerts(context.workspaceState, services),
    showStatus(services),
    offerMcpServers(context, services),
    acceptDrops(services),
    registerInlineCharts(services),
    showInterpreter(services),
    registerSqlLanguage(projects),
    registerSettingsLanguage(context.extensionUri),
    ...registerCommands(services),
    ...[lakehouseTree, experimentsTree, modelsTree].map((tree) => registerTree(tree, services)),
  );
}
