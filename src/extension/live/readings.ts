import type { LiveCurve, RunScope } from '../../protocol/live.ts';
import type { Run } from '../../protocol/runs.ts';

/** One metric of one run, to be shown at the end of a line. */
export interface Reading {
  key: string;
  run: Run;
  /** The runs to compare it with. */
  scope: RunScope;
  /** The recent ones that have the metric, newest first, beginning with `run`. */
  history: Run[];
  /** A newer run has not logged it, or not yet. */
  stale: boolean;
  /** Whose it is, where the line alone does not say. */
  owner?: string;
}

/** `from` and `to` are offsets into the text that was read. */
export interface Annotation {
  from: number;
  to: number;
  readings: Reading[];
}

export interface Lens {
  offset: number;
  title: string;
  tooltip?: string;
  /** Absent from a lens that only tells. */
  action?: { command: string; arguments: unknown[] };
}

/** All that is shown in one document. */
export interface Overlay {
  annotations: Annotation[];
  lenses: Lens[];
}

/** The metric in the newest of these runs that has it. */
export function readingOf(
  key: string,
  runs: Run[],
  rest: Pick<Reading, 'scope' | 'owner'> & { currentSince: number },
): Reading[] {
  const { currentSince, ...context } = rest;
  const history = runs.filter(({ metrics }) => Object.hasOwn(metrics, key));
  const [run] = history;
  if (!run) return [];
  const stale = run.start_time < currentSince && run.status !== 'RUNNING';
  return [{ key, run, history, stale, ...context }];
}

export const valueOf = ({ metrics }: Run, key: string): number => metrics[key] ?? NaN;

/** Each run's last value, with the oldest as step 1. */
export function acrossRuns({ key, history }: Reading): LiveCurve['points'] {
  return history.toReversed().map((run, index) => ({ step: index + 1, value: valueOf(run, key) }));
}
