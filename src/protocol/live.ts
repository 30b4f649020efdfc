import type { Run } from './runs.ts';

/** A run's `mlflow.source.name`, or null for a client's run that has none. */
export type RunSource = string | null;

/** The runs of a script, the trainings of a model, or the trials of one of its learners. */
export type RunScope = { sources: RunSource[] } | { model: string; learner?: string };

export interface CurveAddress {
  run_id: string;
  key: string;
}

/** A metric's points, thinned. Points that all share one step are numbered in order instead. */
export interface LiveCurve {
  points: { step: number; value: number }[];
  /** How many were logged. */
  count: number;
}

/** What inline charts ask the engine. Deleted runs never count. */
export interface LiveQueries {
  'live/sources': (params: Record<string, never>) => RunSource[];
  /** The newest few, newest first. With a key, of those that have logged it. */
  'live/runs': (params: { scope: RunScope; key?: string }) => Run[];
  /** The finished run whose last value is the best. */
  'live/best': (params: { scope: RunScope; key: string }) => Run | null;
  'live/curves': (params: { curves: CurveAddress[]; most: number }) => LiveCurve[];
}
