import type { MlflowMetric } from '../../tracking/entities.ts';
import { historyPage } from '../../tracking/metric-history.ts';
import { invalid } from '../../tracking/refusals.ts';
import { streamedAs, unlessEmpty, type Routes, type Scope } from './route.ts';

const MOST_RUNS = 100;
const MOST_POINTS = 25_000;
const MOST_SAMPLES = 2500;

export const metricRoutes: Routes = {
  'GET metrics/get-history'(given, { database }) {
    const [runId, key] = [given.runId(), given.required('metric_key')];
    return streamedAs('metrics', historyPage(database, runId, key, given.paging()));
  },

  'GET metrics/get-history-bulk'(given, scope) {
    const [runIds, key] = [given.texts('run_id'), given.text('metric_key')];
    const refusal = (what: string): Error => invalid(`GetMetricHistoryBulk request ${what}`);
    if (runIds.length === 0) throw refusal('must specify at least one run_id.');
    if (runIds.length > MOST_RUNS) {
      throw refusal(
        `cannot specify more than ${MOST_RUNS} run_ids. Received ${runIds.length} run_ids.`,
      );
    }
    if (key === undefined) throw refusal('must specify a metric_key.');

    const most = Math.min(given.integer('max_results') ?? MOST_POINTS, MOST_POINTS);
    const metrics: MlflowMetric[] = [];
    for (const runId of new Set(runIds.sort())) {
      if (metrics.length < most)
        metrics.push(...pointsOf(scope, runId, key, most - metrics.length));
    }
    return { metrics };
  },

  'GET metrics/get-history-bulk-interval'(given, scope) {
    const runIds = unlessEmpty(given.texts('run_ids')) ?? given.missing('run_ids');
    if (runIds.length > MOST_RUNS) {
      throw invalid(
        `GetMetricHistoryBulkInterval request must specify at most ${MOST_RUNS} run_ids. ` +
          `Received ${runIds.length} run_ids.`,
      );
    }
    const key = given.required('metric_key');
    const most = given.integer('max_results') ?? MOST_SAMPLES;
    if (most < 1 || most > MOST_SAMPLES) {
      throw invalid(`max_results must be between 1 and ${MOST_SAMPLES}.`);
    }
    const [first, last] = stepRange(given.integer('start_step'), given.integer('end_step'));
    const metrics = runIds.flatMap((runId) => {
      const points = pointsOf(scope, runId, key).filter(
        ({ step }) => first <= step && step <= last,
      );
      return evenlySpaced(
        points.sort((a, b) => a.step - b.step),
        most,
      );
    });
    return { metrics: unlessEmpty(metrics) };
  },
};

function pointsOf({ database }: Scope, run_id: string, key: string, most?: number): MlflowMetric[] {
  const { pieces } = historyPage(database, run_id, key, { max_results: most });
  const json = `[${[...pieces].join()}]`;
  return (JSON.parse(json) as MlflowMetric[]).map((point) => ({ ...point, run_id }));
}

function stepRange(first?: number, last?: number): [number, number] {
  if (first === undefined && last === undefined) return [-Infinity, Infinity];
  if (first === undefined || last === undefined) {
    throw invalid('If either start step or end step are specified, both must be specified.');
  }
  if (first <= last) return [first, last];
  throw invalid(
    `end_step must be greater than start_step. Found start_step=${first} and end_step=${last}.`,
  );
}

/** The first of each of `most` groups, the longer groups leading, but ending on the last item. */
function evenlySpaced<Item>(items: Item[], most: number): Item[] {
  if (items.length <= most) return items;
  const [size, longer] = [Math.floor(items.length / most), items.length % most];
  const starts = Array.from({ length: most - 1 }, (_, at) => at * size + Math.min(at, longer));
  return [...starts, items.length - 1].flatMap((start) => items.slice(start, start + 1));
}
