import { z } from 'zod';
import { MedallionError } from '../../core/errors.ts';
import type { Finding } from '../../protocol/findings.ts';
import { tool } from './tool.ts';

const model = z.string().describe("The model's name.");

/** A finding's message quotes values and classes. */
const shared = (findings: Finding[], values: boolean): Partial<Finding>[] =>
  values ? findings : findings.map(({ kind, severity, columns }) => ({ kind, severity, columns }));

/** No tool takes a `where`, a table to write or `force`: those stay with the user. */
export const MODEL_TOOLS = {
  search_runs: tool({
    title: 'Search runs',
    description: 'Runs of every experiment, newest first. A bare metric is of the test rows.',
    input: {
      filter: z.string().optional().describe(`In MLflow's syntax, such as "metrics.rmse < 2".`),
      order_by: z.array(z.string()).optional().describe('Such as ["metrics.auc DESC"].'),
      limit: z.int().min(1).max(200).default(20),
    },
    run: async (search, ask) => ({ runs: await ask('runs/search', search) }),
  }),

  compare_runs: tool({
    title: 'Compare runs',
    description: 'The params, table versions and metrics in which runs differ.',
    input: { run_ids: z.array(z.string()).min(2).max(50) },
    run: ({ run_ids }, ask) => ask('runs/compare', { run_ids }),
  }),

  list_models: tool({
    title: 'List models',
    description:
      'The registered models with their versions, stages, aliases, metrics and signatures, and ' +
      'the models that the project declares, which can be trained.',
    input: {},
    run: async (_, ask) => ({
      models: await ask('models/list', {}),
      declared: (await ask('project/outline', {})).models.map(({ name, task, target }) => ({
        name,
        task,
        target,
      })),
    }),
  }),

  get_drift: tool({
    title: 'Read a drift report',
    description: "A model's last drift report: GREEN, YELLOW or RED, and each feature's PSI.",
    input: { model },
    async run(input, ask, values) {
      const report = await ask('drift/latest', input);
      if (!report) {
        const message = `No drift report of "${input.model}" exists. "medallion drift" makes one.`;
        throw new MedallionError('not-found', message);
      }
      const { version, checked_at, rows, learned_rows, status, score, features, estimate } = report;
      // Its calibration names a class.
      const performance =
        values || !report.performance
          ? report.performance
          : { ...report.performance, calibration: undefined };
      return {
        ...{
          model: report.model,
          version,
          checked_at,
          rows,
          learned_rows,
          status,
          performance,
          estimate,
        },
        score: { psi: score.psi, status: score.status },
        features: features.map(({ name, psi, status }) => ({ name, psi, status })),
        // These may name categories and periods.
        ...(values && {
          reasons: report.reasons,
          notes: report.notes,
          advice: report.advice,
          periods: report.periods.map(({ period, rows, status }) => ({ period, rows, status })),
        }),
      };
    },
  }),

  train: tool({
    title: 'Train a model',
    description:
      'Changes the project: builds stale tables, trains a declared model, logs its runs and ' +
      'registers the best as a new version in Staging. It may take minutes.',
    input: { model },
    changes: 'adds',
    async run(input, ask, values) {
      const trained = await ask('models/train', input);
      const { version, metric, best, parent_run_id, warnings } = trained;
      const findings = shared(trained.findings, values);
      return { version, metric, best, parent_run_id, findings, ...(values && { warnings }) };
    },
  }),

  promote: tool({
    title: 'Promote a version',
    description:
      'Changes what is in Production, if the version passes its gates. If it does not, ' +
      '"promoted" is false and "checks" says why.',
    input: { model, version: z.int().min(1).optional().describe('Default: the newest.') },
    changes: 'replaces',
    async run(input, ask, values) {
      const promotion = await ask('models/promote', input);
      return { ...promotion, findings: shared(promotion.findings, values) };
    },
  }),

  score: tool({
    title: 'Score with a model',
    description: "Changes the model's score table: writes the Production version's predictions.",
    input: { model },
    changes: 'replaces',
    run: (input, ask) => ask('models/score', input),
  }),
};
