import type { PipelineResult, RunOptions } from './pipeline.ts';

export const ALERT_EVENTS = ['failure', 'success', 'drift'] as const;

/** Something that a scheduled run has to tell. This is also what a webhook receives. */
export interface Alert {
  event: (typeof ALERT_EVENTS)[number];
  project: string;
  environment: string | null;
  /** The model that drifted. */
  model: string | null;
  title: string;
  details: string[];
  /** ISO 8601. */
  time: string;
}

export interface AutomationQueries {
  /** Newest first. */
  'alerts/list': (params: { limit?: number }) => (Alert & { id: number })[];
}

export interface AutomationJobs {
  /** Runs the pipeline at each time of the cron line, until it is cancelled. */
  'schedule/start': (params: { now?: boolean }) => { runs: number };
  /** One run for another scheduler, with `on_red` and alerts but no retries. */
  'schedule/once': (params: RunOptions) => PipelineResult;
  /** Gives the channels that took the alert. */
  'alerts/test': (params: Record<string, never>) => { sent: string[] };
  /** `out` is absolute. `force` replaces a file that differs. */
  'generate/airflow': (params: GenerateOptions) => { file: string };
  'generate/databricks': (params: GenerateOptions) => { file: string };
  'generate/ci': (params: GenerateOptions) => { file: string };
}

export interface GenerateOptions {
  out?: string;
  force?: boolean;
}
