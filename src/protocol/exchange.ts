/** Runs that go to an MLflow server, come from an MLflow store, or are made again. */

/** How to reach an MLflow server. It travels between our processes, and is never logged. */
export interface ServerAccess {
  /** An address, or the name of a connection such as `databricks://PROFILE`. */
  url: string;
  token?: string;
  username?: string;
  password?: string;
}

export interface PushResult {
  server: string;
  runs: {
    run_id: string;
    /** The server gives each run an id of its own. */
    server_run_id: string;
    outcome: 'created' | 'updated' | 'unchanged';
  }[];
  /** The first run's page on the server. */
  link: string | null;
  version: PushedVersion | null;
}

export interface PushedVersion {
  name: string;
  server_version: number;
  outcome: 'created' | 'unchanged';
}

/** Each count is of what this import added. */
export interface ImportResult {
  store: string;
  experiments: number;
  runs: number;
  logged_models: number;
  versions: number;
  files: number;
  /** Runs that the project had already. They gain whatever has been logged to them since. */
  known_runs: number;
  /** What was renamed, merged or left out. */
  warnings: string[];
}

export interface Reproduction {
  run_id: string;
  original_run_id: string;
  /** Whether every metric of every run is exactly what it was. */
  identical: boolean;
  /** Those of the best run, on the test rows. */
  metrics: Record<string, number>;
  /** `run` is a run's name. Null stands for a metric that one side lacks. */
  differences: { run: string; key: string; original: number | null; now: number | null }[];
}
