import type { CurveAddress, LiveCurve } from '../protocol/live.ts';
import type { MetricPoint, RunStatus } from '../protocol/runs.ts';
import type { StateDatabase } from './database.ts';
import { pointsSince } from './metrics.ts';
import { thinCurve } from './thin-curve.ts';

/** Enough that thinning them again for a chart loses nothing that it could show. */
const POINTS_KEPT = 2000;
const CURVES_KEPT = 200;

/** A curve's points from before `since`. More may yet come with that very timestamp. */
interface Settled {
  since: number;
  count: number;
  points: MetricPoint[];
  /** The step of them all, for as long as they share one. */
  onlyStep?: number;
}

const NOTHING: Settled = { since: -Infinity, count: 0, points: [] };

/** Remembers curves in thinned form, so that following one costs only its new points. */
export class GrowingCurves {
  readonly #settled = new Map<string, Settled>();

  read(database: StateDatabase, { run_id, key }: CurveAddress, most: number): LiveCurve {
    const [run] = database.all<{ id: number; status: RunStatus }>(
      'SELECT id, status FROM runs WHERE run_id = ?',
      run_id,
    );
    if (!run) return { points: [], count: 0 };
    const name = `${run_id}/${key}`;
    const known = this.#settled.get(name) ?? NOTHING;
    // Counting takes time, so a point with an old timestamp is looked for once the run has ended.
    const isWhole =
      run.status === 'RUNNING' || countBefore(database, run.id, key, known) === known.count;
    const { settled, curve } = extend(database, run.id, key, isWhole ? known : NOTHING);

    this.#settled.delete(name);
    this.#settled.set(name, settled);
    const [oldest] = this.#settled.keys();
    if (oldest && this.#settled.size > CURVES_KEPT) this.#settled.delete(oldest);

    const points = thinCurve(curve.points, most).map(({ step, value }) => ({ step, value }));
    return { points, count: curve.count };
  }
}

function countBefore(
  database: StateDatabase,
  run: number,
  key: string,
  { since }: Settled,
): number {
  const sql = 'SELECT count(*) FROM metrics WHERE run = ? AND key = ? AND timestamp < ?';
  return database.column<number>(sql, run, key, since)[0] ?? 0;
}

function extend(
  database: StateDatabase,
  run: number,
  key: string,
  known: Settled,
): { settled: Settled; curve: { points: MetricPoint[]; count: number } } {
  const logged = pointsSince(database, run, key, known.since);
  const shared = known.count > 0 ? known.onlyStep : logged[0]?.step;
  const onlyStep = logged.every(({ step }) => step === shared) ? shared : undefined;
  if (known.count > 0 && onlyStep !== known.onlyStep) return extend(database, run, key, NOTHING);

  const fresh =
    onlyStep === undefined ? logged : logged.map((it, i) => ({ ...it, step: known.count + i }));
  const since = fresh.at(-1)?.timestamp ?? known.since;
  const older = fresh.filter(({ timestamp }) => timestamp < since);
  const merged = inOrder(known.points, older);
  const points = merged.length > 2 * POINTS_KEPT ? thinCurve(merged, POINTS_KEPT) : merged;
  return {
    settled: { since, count: known.count + older.length, points, onlyStep },
    curve: {
      points: inOrder(points, fresh.slice(older.length)),
      count: known.count + fresh.length,
    },
  };
}

const inOrder = (earlier: MetricPoint[], later: MetricPoint[]): MetricPoint[] =>
  earlier.concat(later).sort((a, b) => a.step - b.step);
