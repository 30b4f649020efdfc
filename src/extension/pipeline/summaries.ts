import { t } from '@vscode/l10n';
import type { Scoring } from '../../protocol/models.ts';
import type { BuildResult, ModelOutcome, PipelineResult } from '../../protocol/pipeline.ts';
import { isSerious, warnOfFindings } from '../../protocol/views-findings.ts';
import { plural } from '../../protocol/views-language.ts';
import { countRows, driftWord, sentences } from '../../protocol/views-words.ts';

const allOf = ([first = '', ...rest]: string[]): string =>
  rest.reduce((earlier, next) => t('{0} and {1}', earlier, next), first);

export function summariseBuild({ tables, waiting }: BuildResult): string {
  const built = tables.filter((table) => !table.skipped);
  const names = allOf([...new Set(waiting.map((step) => step.model))]);
  return sentences(
    built.length > 0 && plural(built.length, 'Built {0} table.', 'Built {0} tables.'),
    built.length === 0 && tables.length > 0 && t('The tables were already up to date.'),
    tables.length + waiting.length === 0 && t('There are no tables to build yet.'),
    waiting.length > 0 &&
      plural(
        waiting.length,
        '{0} step must wait until {1} is in Production.',
        '{0} steps must wait until {1} is in Production.',
        names,
      ),
  );
}

function summariseModel({ name, version, validation, findings, production }: ModelOutcome): string {
  if (production === version) return t('{0} version {1} is in Production.', name, version);
  if (!validation) return t('{0} is unchanged.', name);
  if (validation.passed && findings.some(isSerious)) {
    return t('{0} version {1} is in Staging.', name, version);
  }
  const failed = validation.checks.filter((check) => !check.passed).map((check) => check.name);
  return validation.passed
    ? t('{0} version {1} is ready to promote.', name, version)
    : t('{0} version {1} failed {2}.', name, version, allOf(failed));
}

const newScores = ({ rows, unchanged, kept }: Scoring): number => rows - unchanged - kept;

/** What became of the scores that were there before. */
function summariseOldScores({ kept, replaced, removed, replaced_into }: Scoring): string {
  return sentences(
    kept > 0 && plural(kept, '{0} row kept its final score.', '{0} rows kept their final scores.'),
    replaced > 0 &&
      plural(
        replaced,
        'Replaced {0} score of another version.',
        'Replaced {0} scores of other versions.',
      ),
    removed > 0 && plural(removed, 'Removed {0} old score.', 'Removed {0} old scores.'),
    replaced_into !== null && t('The old scores are in {0}.', replaced_into),
  );
}

export function summariseScoring(model: string, scoring: Scoring): string {
  const { table, model_version } = scoring;
  return sentences(
    t(
      '{0} version {1} scored {2} into {3}.',
      model,
      model_version,
      countRows(newScores(scoring)),
      table,
    ),
    summariseOldScores(scoring),
  );
}

function summariseDrift({
  model,
  version,
  status,
  replaced_by,
}: PipelineResult['drift'][number]): string {
  return replaced_by === undefined
    ? t('Drift of {0} is {1}.', model, driftWord(status))
    : t(
        'Drift of {0} version {1} was {2} before version {3} replaced it.',
        model,
        version,
        driftWord(status),
        replaced_by,
      );
}

export function summarisePipeline(result: PipelineResult): string {
  const scorings = result.scores.filter(({ skipped }) => !skipped);
  const scored = scorings.reduce((sum, scoring) => sum + newScores(scoring), 0);
  return sentences(
    summariseBuild(result),
    ...result.models.flatMap((model) => [summariseModel(model), warnOfFindings(model.findings)]),
    scored > 0 && plural(scored, 'Scored {0} row.', 'Scored {0} rows.'),
    ...scorings.map(summariseOldScores),
    ...result.drift.map(summariseDrift),
  );
}
