import { toProblem } from '../../core/errors.ts';
import type { Metrics } from '../../protocol/runs.ts';
import type { Params } from '../../protocol/training.ts';
import type { NewRun, RunData, TrackingStore } from '../../tracking/tracking-store.ts';

/** Often enough for a live chart, and seldom enough to cost nothing. In milliseconds. */
const FLUSH_EVERY = 200;

export function paramTexts(params: Partial<Params>): Record<string, string> {
  const given = Object.entries(params).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}

export function prefixed(prefix: string, metrics: Metrics): Metrics {
  return Object.fromEntries(Object.entries(metrics).map(([name, value]) => [prefix + name, value]));
}

export function metricPoints(metrics: Metrics, step?: number): NonNullable<RunData['metrics']> {
  return Object.entries(metrics).map(([key, value]) => ({ key, value, step }));
}

/** Gathers a run's points and writes them together. */
export function curveLog(
  tracking: TrackingStore,
  runId: string,
): Disposable & { add(metrics: Metrics, step: number): void } {
  const waiting: NonNullable<RunData['metrics']> = [];
  const flush = (): void => {
    if (waiting.length > 0) tracking.log(runId, { metrics: waiting });
    waiting.length = 0;
  };
  const timer = setInterval(() => {
    try {
      flush();
    } catch {
      // The points stay waiting, and the last flush reports the fault if it has not passed.
    }
  }, FLUSH_EVERY);
  return {
    add: (metrics, step) => waiting.push(...metricPoints(metrics, step)),
    [Symbol.dispose](): void {
      clearInterval(timer);
      flush();
    },
  };
}

/** Runs `work` as a run, which ends however the work does. */
export async function withRun<T>(
  tracking: TrackingStore,
  run: NewRun,
  signal: AbortSignal,
  work: (runId: string) => Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  const runId = tracking.startRun(run);
  try {
    const result = await work(runId);
    tracking.endRun(runId, 'FINISHED');
    return result;
  } catch (error) {
    const { message } = toProblem(signal.aborted ? signal.reason : error);
    tracking.endRun(runId, signal.aborted ? 'KILLED' : 'FAILED', message);
    throw error;
  }
}
