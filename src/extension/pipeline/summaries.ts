import type { BuildResult, ModelOutcome, PipelineResult } from '../../protocol/pipeline.ts';
import { counted } from '../../protocol/views-format.ts';

const sentences = (...parts: (string | false)[]): string => parts.filter(Boolean).join(' ');

export function summariseBuild({ tables, waiting }: BuildResult): string {
  const built = tables.filter((table) => !table.skipped);
  const names = [...new Set(waiting.map((step) => step.model))].join(' and ');
  return sentences(
    built.length > 0 && `Built ${counted(built.length, 'table')}.`,
    built.length === 0 && tables.length > 0 && 'The tables were already up to date.',
    tables.length + waiting.length === 0 && 'There are no tables to build yet.',
    waiting.length > 0 &&
      `${counted(waiting.length, 'step')} must wait until ${names} is in Production.`,
  );
}

function summariseModel({ name, version, validation, production }: ModelOutcome): string {
  const subject = `${name} version ${version}`;
  if (production === version) return `${subject} is in Production.`;
  if (!validation) return `${name} is unchanged.`;
  const failed = validation.checks.filter((check) => !check.passed).map((check) => check.name);
  return validation.passed
    ? `${subject} is ready to promote.`
    : `${subject} failed ${failed.join(' and ')}.`;
}

export function summarisePipeline(result: PipelineResult): string {
  const scored = result.scores.reduce((sum, it) => sum + (it.skipped ? 0 : it.rows), 0);
  return sentences(
    summariseBuild(result),
    ...result.models.map(summariseModel),
    scored > 0 && `Scored ${counted(scored, 'row')}.`,
    ...result.drift.map(({ model, status }) => `Drift of ${model} is ${status}.`),
  );
}
