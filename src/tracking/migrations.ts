/**
 * The database's format is the number of migrations applied to it. A released migration never
 * changes: append another. Tables follow MLflow's model of runs and registered models.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE experiments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    created_at INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    run_id TEXT NOT NULL UNIQUE,
    experiment_id INTEGER NOT NULL REFERENCES experiments,
    name TEXT NOT NULL,
    status TEXT NOT NULL,
    start_time INTEGER NOT NULL,
    end_time INTEGER,
    -- The lock of the process that is running it, if that is one of ours.
    owner TEXT
  ) STRICT;
  CREATE INDEX runs_by_start ON runs (experiment_id, start_time);
  CREATE INDEX runs_by_owner ON runs (owner) WHERE owner IS NOT NULL;

  CREATE TABLE params (
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (run, key)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE tags (
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (run, key)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX child_runs ON tags (value) WHERE key = 'mlflow.parentRunId';

  -- SQLite turns NaN into NULL, which a key cannot hold, so NaN is 0 with a flag.
  CREATE TABLE metrics (
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    step INTEGER NOT NULL,
    timestamp INTEGER NOT NULL,
    value REAL NOT NULL,
    is_nan INTEGER NOT NULL,
    PRIMARY KEY (run, key, step, timestamp, value, is_nan)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE latest_metrics (
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    step INTEGER NOT NULL,
    timestamp INTEGER NOT NULL,
    value REAL NOT NULL,
    is_nan INTEGER NOT NULL,
    PRIMARY KEY (run, key)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE table_inputs (
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    value INTEGER NOT NULL,
    PRIMARY KEY (run, key)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE registered_models (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    created_at INTEGER NOT NULL
  ) STRICT;

  CREATE TABLE model_versions (
    model INTEGER NOT NULL REFERENCES registered_models,
    version INTEGER NOT NULL,
    stage TEXT NOT NULL,
    run_id TEXT NOT NULL,
    signature TEXT NOT NULL,
    -- A digest of the settings it was trained with, to tell when training again is needless.
    recipe TEXT,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (model, version)
  ) STRICT;

  CREATE TABLE model_aliases (
    model INTEGER NOT NULL REFERENCES registered_models,
    alias TEXT NOT NULL,
    version INTEGER NOT NULL,
    PRIMARY KEY (model, alias)
  ) STRICT;

  CREATE TABLE model_history (
    id INTEGER PRIMARY KEY,
    model INTEGER NOT NULL REFERENCES registered_models,
    version INTEGER NOT NULL,
    action TEXT NOT NULL,
    -- The version that left Production in the same step.
    replaced INTEGER,
    user TEXT NOT NULL,
    time INTEGER NOT NULL,
    reason TEXT,
    checks TEXT
  ) STRICT;
  `,
];
