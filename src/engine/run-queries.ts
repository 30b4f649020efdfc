import type { RunQueries } from '../protocol/run-browsing.ts';
import { curveKeys, curvesOfRun, overlaidCurves } from '../tracking/browse/curves.ts';
import { moveRuns, tagRuns } from '../tracking/browse/edits.ts';
import { lineageOfRun } from '../tracking/browse/lineage.ts';
import { previewArtifact } from '../tracking/browse/preview.ts';
import { runCells, runsCsv } from '../tracking/browse/run-cells.ts';
import { listRuns } from '../tracking/browse/run-list.ts';
import type { Handlers } from './handler.ts';

export const runQueries: Handlers<keyof RunQueries> = {
  'runs/list': ({ runs }, query) => listRuns(runs, query),
  'runs/parents': ({ runs }, { run_ids }) => runs.parentsAmong(run_ids),
  'runs/cells': ({ runs }, request) => runCells(runs, request),
  'runs/csv': ({ runs }, request) => runsCsv(runs, request),
  'runs/curveKeys': ({ runs }, { run_ids }) => curveKeys(runs, run_ids),
  'runs/overlay': ({ runs }, request) => overlaidCurves(runs, request),
  'runs/curves': ({ runs }, { run_id }) => curvesOfRun(runs, run_id),
  'runs/artifacts': ({ runs }, { run_id, folder }) => runs.listArtifacts(run_id, folder),
  'runs/preview': ({ runs }, { run_id, path }) => previewArtifact(runs, run_id, path),
  'runs/lineage': ({ runs }, { run_id }) => lineageOfRun(runs, run_id),
  'runs/rename': ({ runs }, { run_id, name }) => runs.rename(run_id, name),
  'runs/tag': ({ runs }, { run_ids, key, value }) => tagRuns(runs, run_ids, key, value),
  'runs/lifecycle': ({ runs }, { run_ids, to }) => moveRuns(runs, run_ids, to),
};
