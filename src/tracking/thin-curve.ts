import type { MetricPoint } from '../protocol/runs.ts';

/** A bucket keeps its lowest point, its highest, and one that is not a finite number. */
const KEPT_PER_BUCKET = 3;

/**
 * At most `most` points that draw like the whole curve, whose points are in step order. A bucket
 * ends after a share of the points or of the steps, so a sparse step is never lost in a dense crowd.
 */
export function thinCurve(points: MetricPoint[], most: number): MetricPoint[] {
  const [first, last] = [points[0], points.at(-1)];
  if (points.length <= most || !first || !last) return points;

  const shares = Math.max(1, Math.floor((most - 2) / (2 * KEPT_PER_BUCKET)));
  const stepsPerShare = (last.step - first.step + 1) / shares;
  const bucketOf = ({ step }: MetricPoint, index: number): number =>
    Math.floor((step - first.step) / stepsPerShare) + Math.floor((index * shares) / points.length);

  const buckets = [...Map.groupBy(points, bucketOf).values()];
  const kept = new Set([first, ...buckets.flatMap(standouts), last]);
  return points.filter((point) => kept.has(point));
}

function standouts(bucket: MetricPoint[]): MetricPoint[] {
  if (bucket.length <= KEPT_PER_BUCKET) return bucket;
  let lowest: MetricPoint | undefined;
  let highest: MetricPoint | undefined;
  let broken: MetricPoint | undefined;
  for (const point of bucket) {
    if (!Number.isFinite(point.value)) {
      broken ??= point;
      continue;
    }
    if (!lowest || point.value < lowest.value) lowest = point;
    if (!highest || point.value > highest.value) highest = point;
  }
  return [lowest, highest, broken].filter((point) => point !== undefined);
}
