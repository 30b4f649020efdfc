import type { Command } from 'commander';
import type { ExplainOptions, Explanation } from '../../protocol/explanations.ts';
import type { Promotion, Validation } from '../../protocol/models.ts';
import type { ScoreWriting, ScoringRequest } from '../../protocol/registry.ts';
import type { Result } from '../../protocol/requests.ts';
import { wholeNumber, type Context } from '../context.ts';
import { addRegistryCommands, withVersionChoice } from './registry.ts';
import { describeChecks } from '../describe.ts';
import { describeFindings, seriousReminder } from '../describe-findings.ts';
import { describeErrors, describeMetrics } from '../describe-registry.ts';
import { describeScoring } from '../describe-scoring.ts';
import { EXIT } from '../terminal.ts';
import { figure, paragraphs, table } from '../text.ts';

const MOST_RUNS_SHOWN = 20;

export function addModelCommands(program: Command, context: Context): void {
  const { ask, terminal } = context;
  program
    .command('train <model>')
    .description('train a model and register its best run in Staging')
    .action(async (model: string) => {
      terminal.show(await ask('models/train', { model }), (done) => describeTraining(model, done));
    });

  program
    .command('explain <model>')
    .description("show each feature's part in a model's predictions (SHAP)")
    .option('--version <n>', 'default: the one in Production, or else the newest', wholeNumber)
    .option('--where <sql>', 'the rows to explain; default: the test rows')
    .option('--rows <n>', 'the most rows to explain', wholeNumber)
    .option('--class <name>', 'the class to explain, for a classifier')
    .action(async (model: string, options: ExplainOptions & { version?: number }) => {
      terminal.show(await ask('models/explain', { model, ...options }), describeExplanation);
    });

  addRegistryCommands(program, context);

  program
    .command('validate <model>')
    .description("check a version against the model's gates")
    .option('--version <n>', 'default: the newest that is not archived', wholeNumber)
    .action(async (model: string, { version }: { version?: number }) => {
      const validation = await ask('models/validate', { model, version });
      const verdict = `${model} version ${validation.version} ${validation.passed ? 'passes' : 'fails'}.`;
      terminal.show(validation, () => describeValidation(validation, verdict));
      if (!validation.passed) process.exitCode = EXIT.refused;
    });

  program
    .command('promote <model>')
    .description('move a version that passes its gates to Production')
    .option('--version <n>', 'default: the newest that is not archived', wholeNumber)
    .option('--force', 'promote it even if a gate fails')
    .option('--reason <text>', 'why; needed with --force')
    .action(async (model: string, options: { version?: number; force?: true; reason?: string }) => {
      const promotion = await ask('models/promote', { model, ...options });
      terminal.show(promotion, describePromotion);
      if (!promotion.promoted) process.exitCode = EXIT.refused;
    });

  program
    .command('rollback <model>')
    .description('put the previous Production version back')
    .option('--reason <text>', 'why')
    .action(async (model: string, { reason }: { reason?: string }) => {
      terminal.show(
        await ask('models/rollback', { model, reason }),
        ({ version }) => `${model} version ${version} is back in Production.`,
      );
    });

  withVersionChoice(program.command('score <model>'))
    .description('score rows into a table with the Production version, or another')
    .option('--where <sql>', 'the rows to score, in place of score.where')
    .option('--into <table>', 'the table of scores, in place of score.into')
    .option('--rescore', 'also replace the scores that other versions issued and that are final')
    .action(async (model: string, options: ScoringRequest & ScoreWriting) => {
      terminal.show(await ask('models/score', { model, ...options }), describeScoring);
    });

  withVersionChoice(program.command('errors <model>'))
    .description("summarise a model's errors on the rows to score whose target is known")
    .requiredOption('--by <column>', 'a column of those rows or of their scores')
    .option('--where <sql>', 'the rows, in place of score.where')
    .action(async (model: string, options: ScoringRequest & { by: string }) => {
      terminal.show(await ask('models/errors', { model, ...options }), describeErrors);
    });
}

function describeTraining(model: string, result: Result<'models/train'>): string {
  const { version, best, runs, metric, findings } = result;
  const columns = [`cv_${metric}`, `valid_${metric}`, metric, `baseline_${metric}`].filter((name) =>
    runs.some(({ metrics }) => name in metrics),
  );
  const others = runs.filter(({ run_id }) => run_id !== best.run_id);
  const shown = [best, ...others].slice(0, MOST_RUNS_SHOWN);
  const interval = best.intervals?.[metric];
  const doubts = seriousReminder(findings, 'It');
  const next = doubts
    ? `${doubts} Next: mend the cause and train again, or add it to "accept" with a reason.`
    : `Next: "medallion promote ${model}".`;
  return paragraphs(
    table(
      ['run', 'status', ...columns],
      shown.map((run) => [run.name, run.status, ...columns.map((c) => figure(run.metrics[c]))]),
    ),
    runs.length > shown.length && `"medallion runs" lists all ${runs.length} runs.`,
    interval !== undefined &&
      describeInterval({ metric, value: best.metrics[metric] ?? NaN, interval }),
    describeFindings(findings),
    `${best.name} is ${model} version ${version}, in Staging. ${next}`,
  );
}

function describeExplanation({ features, rows }: Explanation): string {
  return table(
    ['feature', `mean |SHAP| of ${rows.length} rows`, 'importance'],
    features.map((each) => [each.name, each.mean_abs_shap.toFixed(4), each.importance.toFixed(3)]),
  );
}

function describeInterval({
  metric,
  value,
  interval,
}: NonNullable<Validation['test_result']>): string {
  const range = interval.map(figure).join(' to ');
  return `On the test rows ${metric} is ${figure(value)}, with a 95% interval of ${range}.`;
}

function describeValidation(validation: Validation, verdict: string): string {
  const { findings, test_result } = validation;
  return paragraphs(
    describeMetrics(validation),
    test_result !== undefined && describeInterval(test_result),
    describeChecks(validation),
    describeFindings(findings),
    `${verdict} ${seriousReminder(findings, 'It')}`.trimEnd(),
  );
}

function describePromotion(promotion: Promotion): string {
  const { model, version, promoted, archived } = promotion;
  const replaced = archived === null ? '' : ` Version ${archived} is archived.`;
  return describeValidation(
    promotion,
    promoted
      ? `${model} version ${version} is in Production.${replaced}`
      : `${model} version ${version} was not promoted. To override, add --force --reason "…".`,
  );
}
