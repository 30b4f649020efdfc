import type { Command } from 'commander';
import { RUN_TAGS, type Run } from '../../protocol/runs.ts';
import { repeated, wholeNumber, type Context } from '../context.ts';
import { figure, table } from '../text.ts';

export function addRunCommands(program: Command, { ask, terminal }: Context): void {
  program
    .command('runs')
    .description('search the runs of every experiment')
    .option('--filter <filter>', `in MLflow's syntax, such as "metrics.rmse < 2"`)
    .option('--order-by <key>', 'such as "metrics.auc DESC"; default: newest first', repeated)
    .option('--limit <n>', 'the most runs to list', wholeNumber)
    .action(async (options: { filter?: string; orderBy?: string[]; limit?: number }) => {
      const { filter, orderBy: order_by, limit } = options;
      terminal.show(await ask('runs/search', { filter, order_by, limit }), describeRuns);
    });

  program
    .command('compare <run...>')
    .description('show what differs between runs')
    .action(async (run_ids: string[]) => {
      terminal.show(await ask('runs/compare', { run_ids }), ({ runs, differences }) =>
        table(
          ['', ...runs.map(({ name }) => name)],
          differences.map(({ kind, key, values }) => [
            `${kind}.${key}`,
            ...values.map((value) => (typeof value === 'number' ? figure(value) : (value ?? ''))),
          ]),
        ),
      );
    });
}

function describeRuns(runs: Run[]): string {
  if (runs.length === 0) return 'No runs match.';
  return table(
    ['run id', 'name', 'status', 'started', 'metric'],
    runs.map(({ run_id, name, status, start_time, metrics, tags }) => {
      const chosen = tags[RUN_TAGS.metric] ?? '';
      const candidates = [chosen, `cv_${chosen}`, `valid_${chosen}`, ...Object.keys(metrics)];
      const metric = candidates.find((key) => key in metrics);
      const started = `${new Date(start_time).toISOString().slice(0, 19)}Z`;
      return [run_id, name, status, started, metric && `${metric} ${figure(metrics[metric])}`];
    }),
  );
}
