import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { refuseNewerFormat } from '../core/stored-format.ts';
import type { DriftReport } from '../protocol/drift.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';

const FORMAT = 1;

/** Logs a report as a run, in an experiment apart from the training runs. */
export function saveReport(
  tracking: TrackingStore,
  projectName: string,
  report: DriftReport,
): void {
  const runId = tracking.startRun({
    experimentId: tracking.experimentId(`${projectName} monitoring`),
    name: `${report.model} drift`,
    inputs: report.inputs,
    params: { model_version: String(report.version), where: report.where ?? '' },
    tags: { [RUN_TAGS.monitored]: report.model, [RUN_TAGS.drift]: report.status },
    metrics: [{ key: 'score_psi', value: report.score.psi }],
  });
  const file = reportFile(tracking, runId);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify({ format: FORMAT, report }));
  tracking.endRun(runId, 'FINISHED');
}

export function latestReport(tracking: TrackingStore, model: string): DriftReport | undefined {
  const filter = `tags.${RUN_TAGS.monitored} = '${model}' AND status = 'FINISHED'`;
  const [run] = tracking.search({ filter, limit: 1 });
  const file = run && reportFile(tracking, run.run_id);
  if (!file || !existsSync(file)) return undefined;

  const stored = JSON.parse(readFileSync(file, 'utf8'), reviveNaN) as {
    format: number;
    report: DriftReport;
  };
  refuseNewerFormat(file, stored.format, FORMAT);
  return stored.report;
}

function reportFile(tracking: TrackingStore, runId: string): string {
  return path.join(tracking.artifactFolder(runId), 'drift.json');
}

/** JSON wrote NaN as null, and of a report's figures only the performance metrics can be NaN. */
function reviveNaN(key: string, value: unknown): unknown {
  if ((key !== 'expected' && key !== 'actual') || typeof value !== 'object' || !value) return value;
  return Object.fromEntries(Object.entries(value).map(([name, metric]) => [name, metric ?? NaN]));
}
