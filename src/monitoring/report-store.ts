import { existsSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import { driftSettingsOf } from '../project/monitor-schema.ts';
import type { DriftReport } from '../protocol/drift.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import type { RunStore } from '../tracking/run-store.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import { parseStored, writeStored } from '../training/stored-file.ts';
import { reportHtml } from './html/report-html.ts';

const FORMAT = 2;
const REPORT_FILE = 'drift.json';
const PAGE_FILE = 'drift.html';

/** Logs a report as a run, in an experiment apart from the training runs. */
export async function saveReport(
  tracking: TrackingStore,
  projectName: string,
  findings: Omit<DriftReport, 'run_id' | 'checked_at'>,
): Promise<DriftReport> {
  const run_id = tracking.startRun({
    experimentId: tracking.experimentId(`${projectName} monitoring`),
    name: `${findings.model} drift`,
    inputs: findings.inputs,
    params: { model_version: String(findings.version), where: findings.where ?? '' },
    tags: { [RUN_TAGS.monitored]: findings.model, [RUN_TAGS.drift]: findings.status },
    metrics: [{ key: 'score_psi', value: findings.score.psi }],
  });
  const report = { run_id, checked_at: Date.now(), ...findings };
  const folder = tracking.artifactFolder(run_id);
  await writeStored(path.join(folder, REPORT_FILE), FORMAT, report);
  await writeFile(path.join(folder, PAGE_FILE), reportHtml(report));
  tracking.endRun(run_id, 'FINISHED');
  return report;
}

export function latestReport(tracking: TrackingStore, model: string): DriftReport | undefined {
  // A client may register such a name, but only a declared model has reports, and none has one.
  if (/['\\]/.test(model)) return undefined;
  const filter = `tags.${RUN_TAGS.monitored} = '${model}' AND status = 'FINISHED'`;
  const [run] = tracking.search({ filter, limit: 1 });
  const file = run && path.join(tracking.artifactFolder(run.run_id), REPORT_FILE);
  return file && existsSync(file) ? parseReport(run.run_id, readFileSync(file)) : undefined;
}

/** For those who can do without a report, or make a new one. A damaged one counts as none. */
export function intactReport(tracking: TrackingStore, model: string): DriftReport | undefined {
  try {
    return latestReport(tracking, model);
  } catch (error) {
    if (error instanceof MedallionError && error.reason === 'data') return undefined;
    throw error;
  }
}

export async function reportOfRun(runs: RunStore, runId: string): Promise<DriftReport> {
  const { tags } = await runs.run(runId);
  // Someone else's run may well have a file of this name.
  const bytes = RUN_TAGS.monitored in tags && (await runs.readArtifact(runId, REPORT_FILE));
  if (bytes) return parseReport(runId, bytes);
  throw new MedallionError('not-found', 'This run holds no drift report. Check drift again.');
}

function parseReport(run_id: string, bytes: Uint8Array): DriftReport {
  const report = parseStored<DriftReport>(
    `${REPORT_FILE} of run ${run_id}`,
    bytes,
    FORMAT,
    'Check drift again, with "medallion drift".',
  );
  // JSON wrote NaN as null, and of a report's figures only the metrics can be NaN.
  for (const { performance, estimate } of [report, ...report.periods]) {
    for (const metrics of [performance?.expected, performance?.actual, estimate]) {
      if (metrics) for (const name of Object.keys(metrics)) metrics[name] ??= NaN;
    }
  }
  // A threshold that is newer than the report gets its default, so the report stays current.
  // A run that is pushed to a server gets another id there.
  return { ...report, settings: driftSettingsOf(report.settings), run_id };
}
