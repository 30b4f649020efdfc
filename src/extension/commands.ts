import * as vscode from 'vscode';
import { copyAs, openInNotebook } from './assist/as-code.ts';
import { ask } from './assist/ask.ts';
import { showAlerts, testAlerts } from './automation/alerts.ts';
import { generate } from './automation/generate.ts';
import { startSchedule, stopSchedule } from './automation/schedule.ts';
import type { Command, Services, Subject } from './command.ts';
import { doctor } from './doctor.ts';
import { setSecret } from './engine/secrets.ts';
import { compareRuns } from './experiments/compare-runs.ts';
import { deleteRuns, noteRun, renameRun, restoreRuns, tagRuns } from './experiments/edit-runs.ts';
import { openRun } from './experiments/open-run.ts';
import { reproduce } from './experiments/reproduce.ts';
import { openRunTable } from './experiments/run-table.ts';
import { importFile } from './imports/import-file.ts';
import { importRuns } from './imports/import-runs.ts';
import { runEntryPoint } from './mlproject/run-entry-point.ts';
import { runScript } from './live/run-script.ts';
import { toggleInlineCharts } from './live/shown-files.ts';
import { openAbReport } from './models/ab-report.ts';
import { checkDrift, openDrift } from './models/drift.ts';
import { changeStage, describeModel, setAlias, tagModel } from './models/edit-model.ts';
import { exportModel } from './models/export-model.ts';
import { openModel } from './models/open-model.ts';
import { promote, rollBack } from './models/promote.ts';
import { score, scoreWithVersion } from './models/score.ts';
import { train, trainNewModel } from './models/train.ts';
import { tellFailure } from './notifications.ts';
import { openLineage } from './pipeline/lineage.ts';
import { buildTables, runPipeline } from './pipeline/run-pipeline.ts';
import { newProject } from './projects/new-project.ts';
import { showDefinition } from './projects/show-definition.ts';
import { selectInterpreter } from './python/select-interpreter.ts';
import { openDashboards } from './queries/dashboards.ts';
import { runQuery } from './queries/run-query.ts';
import {
  connectToServer,
  disconnectFromServer,
  refreshServer,
  signInToServer,
} from './remote/connect.ts';
import { connectToPlatform } from './remote/connect-platform.ts';
import { copyTableLocation, newRemoteQuery, previewRemoteTable } from './remote/remote-queries.ts';
import { pushRun, pushVersion } from './remote/push.ts';
import { reviewHosts } from './review-hosts.ts';
import { copyRequest } from './server/copy-request.ts';
import { copyNotebookLines, openTerminal } from './server/terminals.ts';
import { selectEnvironment, showMenu } from './status-bar.ts';
import { dropTable, renameTable } from './tables/drop-rename.ts';
import { openTable } from './tables/open-table.ts';
import { compactTable, vacuumTable } from './tables/upkeep.ts';

/** Every command, as `medallion.<name>`. Titles and menus are in package.json. */
export const COMMANDS: Record<string, Command> = {
  newProject,
  runPipeline,
  buildTables,
  showDefinition,
  importFile,
  openTable,
  compactTable,
  vacuumTable,
  renameTable,
  dropTable,
  runQuery,
  ask,
  openInNotebook,
  copyAsPython: copyAs('python'),
  copyAsSql: copyAs('sql'),
  openDashboards,
  openLineage,
  train,
  trainNewModel,
  openRun,
  openRunTable,
  compareRuns,
  renameRun,
  noteRun,
  tagRuns,
  deleteRuns,
  restoreRuns,
  reproduce,
  runEntryPoint,
  importRuns,
  connectToServer,
  signInToServer,
  refreshServer,
  disconnectFromServer,
  connectToPlatform,
  newRemoteQuery,
  previewRemoteTable,
  copyTableLocation,
  pushRun,
  pushVersion,
  promote,
  rollBack,
  openModel,
  changeStage,
  setAlias,
  describeModel,
  tagModel,
  exportModel,
  scoreWithVersion,
  score,
  checkDrift,
  openDrift,
  openAbReport,
  copyRequest,
  runScript,
  selectInterpreter,
  toggleInlineCharts,
  openTerminal,
  copyNotebookLines,
  startSchedule,
  stopSchedule,
  showAlerts,
  testAlerts,
  generateAirflow: generate('airflow'),
  generateWorkflow: generate('ci'),
  showMenu,
  selectEnvironment,
  doctor,
  setSecret,
  reviewHosts,
  restartEngine: ({ engine }) => engine.restart(),
  showLog: ({ log }) => log.show(),
};

/** A file's menu passes its address, and a tree passes the row and then the whole selection. */
function subjectOf(
  { projects }: Services,
  first?: Subject | vscode.Uri,
  second?: unknown,
): Subject {
  if (first instanceof vscode.Uri) return { file: first, project: projects.containing(first) };
  return Array.isArray(second) ? { ...first, selection: second as Subject[] } : { ...first };
}

export function registerCommands(services: Services): vscode.Disposable[] {
  return Object.entries(COMMANDS).map(([name, command]) =>
    vscode.commands.registerCommand(
      `medallion.${name}`,
      async (first?: Subject | vscode.Uri, second?: unknown) => {
        try {
          await services.projects.found;
          await command(services, subjectOf(services, first, second));
        } catch (error) {
          tellFailure(error);
        }
      },
    ),
  );
}
