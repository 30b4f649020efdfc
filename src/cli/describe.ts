import type { DriftReport } from '../protocol/drift.ts';
import type { Validation } from '../protocol/models.ts';
import type { BuildResult, ModelOutcome, PipelineResult } from '../protocol/pipeline.ts';
import { counted } from '../protocol/views-format.ts';
import { describeScoring } from './describe-scoring.ts';
import { describeFindings, seriousReminder } from './describe-findings.ts';
import { figure, paragraphs, table } from './text.ts';

/** The results that several commands print. */

export function describeBuild({ tables, waiting }: BuildResult): string {
  const rows = tables.map((each) => [
    each.name,
    each.version,
    each.rows,
    each.skipped ? 'up to date' : 'built',
    ...(each.mode ? [each.mode, each.rows_written, each.reason] : []),
  ]);
  const how = tables.some(({ mode }) => mode) ? ['mode', 'written', 'why'] : [];
  return paragraphs(
    rows.length > 0
      ? table(['table', 'version', 'rows', 'state', ...how], rows)
      : 'No table to build.',
    waiting
      .map(({ name, model }) => `${name} waits for ${model} to be in Production and to score.`)
      .join('\n'),
  );
}

export function describeChecks({ checks }: Validation): string {
  return table(
    ['result', 'check', 'detail'],
    checks.map(({ status, name, detail }) => [status.replace('_', ' '), name, detail]),
  );
}

export function driftVerdict({
  model,
  status,
  rows,
  reasons,
  notes = [],
  advice,
}: DriftReport): string {
  const headline = `Drift of ${model} over ${counted(rows, 'row')}: ${status}. ${advice}`;
  return [headline, ...[...reasons, ...notes].map((line) => `  ${line}`)].join('\n');
}

function describeOutcome(outcome: ModelOutcome): string {
  const { name, version, trained, validation, findings, production } = outcome;
  const state = production === null ? 'none is' : `version ${production} is`;
  const metrics = Object.entries(validation?.metrics ?? {});
  return [
    `${name} version ${version} ${trained ? 'was trained' : 'is up to date'}; ${state} in Production.`,
    metrics.map(([metric, value]) => `${metric} ${figure(value)}`).join(', '),
    validation && describeChecks(validation),
    describeFindings(findings),
  ]
    .filter(Boolean)
    .join('\n');
}

export function describePipeline(result: PipelineResult): string {
  return paragraphs(
    describeBuild(result),
    ...result.models.map(describeOutcome),
    result.scores
      .map((each) => (each.skipped ? `${each.table} is up to date.` : describeScoring(each)))
      .join('\n'),
    ...result.drift.map(driftVerdict),
    ...result.paused.map((model) => `Scoring with ${model} is paused until its drift is not RED.`),
    result.models
      .flatMap(
        ({ name, version, findings }) =>
          seriousReminder(findings, `${name} version ${version}`) || [],
      )
      .join('\n'),
  );
}
