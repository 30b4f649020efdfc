import { currentEnvironment } from '../core/environment.ts';
import type { Problem } from '../core/errors.ts';
import { adviceNow } from '../pipeline/replaced-version.ts';
import type { Alert } from '../protocol/automation.ts';
import type { DriftReport } from '../protocol/drift.ts';
import type { ModelOutcome, PipelineResult } from '../protocol/pipeline.ts';

export type Outcome = { result: PipelineResult } | { problem: Problem };

export function newAlert(
  project: string,
  event: Alert['event'],
  { headline, details, model }: { headline: string; details: string[]; model?: string },
): Alert {
  const environment = currentEnvironment() ?? null;
  const title = `${project}${environment ? ` (${environment})` : ''}: ${headline}`;
  const time = new Date().toISOString();
  return { event, project, environment, model: model ?? null, title, details, time };
}

export function endingAlert(project: string, outcome: Outcome): Alert {
  if ('problem' in outcome) {
    const details = [outcome.problem.message];
    return newAlert(project, 'failure', { headline: 'the run failed', details });
  }
  const { result } = outcome;
  return result.passed
    ? newAlert(project, 'success', { headline: 'the run succeeded', details: workDone(result) })
    : newAlert(project, 'failure', {
        headline: 'a new version failed its gates',
        details: result.models.flatMap(failedChecks),
      });
}

/** `production` is the version that is in Production now, and `outcome` that of the last run. */
export function driftAlert(
  project: string,
  report: DriftReport,
  { production, outcome }: { production: number | undefined; outcome: Outcome },
): Alert {
  const { model, version, status, reasons } = report;
  const responses = 'result' in outcome ? responsesTo(report, outcome.result) : [];
  return newAlert(project, 'drift', {
    headline: `drift of ${model} version ${version} is ${status}`,
    details: [...reasons, adviceNow(report, production), ...responses],
    model,
  });
}

function failedChecks({ name, version, validation }: ModelOutcome): string[] {
  return (validation?.checks ?? [])
    .filter(({ passed }) => !passed)
    .map((check) => `${name} version ${version} failed ${check.name}: ${check.detail}`);
}

const pausedLine = (model: string): string => `Scoring with ${model} is paused.`;

const trainedLine = ({ name, version, production }: ModelOutcome): string =>
  `Trained ${name} version ${version}, which is ${production === version ? '' : 'not '}in Production.`;

function responsesTo(
  { model, version }: { model: string; version: number },
  { models, paused }: PipelineResult,
): string[] {
  return [
    ...models
      .filter((it) => it.name === model && it.trained && it.version > version)
      .map(trainedLine),
    ...paused.filter((name) => name === model).map(pausedLine),
  ];
}

function workDone({ tables, models, scores, paused }: PipelineResult): string[] {
  const lines = [
    ...tables.filter(({ skipped }) => !skipped).map(({ name }) => `Built ${name}.`),
    ...models.filter(({ trained }) => trained).map(trainedLine),
    ...scores.filter(({ skipped }) => !skipped).map(({ table }) => `Scored into ${table}.`),
    ...paused.map(pausedLine),
  ];
  return lines.length > 0 ? lines : ['Everything was up to date.'];
}
