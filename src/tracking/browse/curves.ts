import type { CurvesRequest, StepRange } from '../../protocol/run-browsing.ts';
import type { MetricPoint } from '../../protocol/runs.ts';
import type { RunStore } from '../run-store.ts';
import { thinCurve } from '../thin-curve.ts';

const POINTS = { perChart: 40_000, mostPerCurve: 3000, fewestPerCurve: 50 };
/** A run's page draws a chart for each curve, and a comparison can show any of the others. */
const MOST_CURVES_OF_A_RUN = 24;

export async function curveKeys(store: RunStore, runIds: string[]): Promise<string[]> {
  const runs = await Promise.all(runIds.map((id) => store.run(id)));
  const keys = new Set<string>();
  for (const [experiment, members] of Map.groupBy(runs, (run) => run.experiment_id)) {
    // A server's index has no histories, so there a step past the first is the only sign.
    const found = (await store.index(experiment)).column<string>(
      `SELECT DISTINCT key FROM latest_metrics AS latest JOIN runs ON runs.id = run
       WHERE run_id IN (SELECT given.value FROM json_each(?) AS given) AND (step > 0 OR EXISTS (
         SELECT 1 FROM metrics WHERE run = latest.run AND key = latest.key LIMIT 1 OFFSET 1))`,
      JSON.stringify(members.map((run) => run.run_id)),
    );
    for (const key of found) keys.add(key);
  }
  return [...keys].sort();
}

export async function curvesOfRun(
  store: RunStore,
  runId: string,
): Promise<Record<string, MetricPoint[]>> {
  const keys = (await curveKeys(store, [runId])).slice(0, MOST_CURVES_OF_A_RUN);
  return Object.fromEntries(
    [...(await store.metricHistory(runId, keys))]
      .filter(([, points]) => points.length > 1)
      .map(([key, points]) => [key, thinCurve(withSteps(points), POINTS.mostPerCurve)]),
  );
}

/** Smooths before it thins, since thinning keeps the extremes that smoothing should calm. */
export function overlaidCurves(
  store: RunStore,
  { run_ids, key, smoothing, steps }: CurvesRequest,
): Promise<MetricPoint[][]> {
  const share = Math.floor(POINTS.perChart / run_ids.length);
  const most = Math.min(POINTS.mostPerCurve, Math.max(POINTS.fewestPerCurve, share));
  return Promise.all(
    run_ids.map(async (runId) => {
      const history = (await store.metricHistory(runId, [key])).get(key) ?? [];
      const curve = smoothed(withSteps(history), smoothing);
      return thinCurve(steps ? within(curve, steps) : curve, most);
    }),
  );
}

/** A script that gives no steps logs every point at step 0, and then their order is all there is. */
function withSteps(points: MetricPoint[]): MetricPoint[] {
  const hasSteps = points.length < 2 || points[0]?.step !== points.at(-1)?.step;
  return hasSteps ? points : points.map((point, step) => ({ ...point, step }));
}

/** An exponential moving average that is not pulled towards zero at its start. */
function smoothed(points: MetricPoint[], weight: number): MetricPoint[] {
  if (weight === 0) return points;
  let [sum, total] = [0, 0];
  return points.map((point) => {
    if (!Number.isFinite(point.value)) return point;
    sum = weight * sum + (1 - weight) * point.value;
    total = weight * total + (1 - weight);
    return { ...point, value: sum / total };
  });
}

/** With a neighbour on each side, so that the line runs to the chart's edges. */
function within(points: MetricPoint[], { from, to }: StepRange): MetricPoint[] {
  return points.filter(
    (point, at) => (points[at + 1] ?? point).step >= from && (points[at - 1] ?? point).step <= to,
  );
}
