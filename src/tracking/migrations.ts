const entries = (table: string, owners: string): string => `
  CREATE TABLE ${table} (
    owner INTEGER NOT NULL REFERENCES ${owners} ON DELETE CASCADE,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (owner, key)
  ) STRICT, WITHOUT ROWID;`;

/**
 * The database's format is the number of migrations applied to it. A released migration never
 * changes: append another. Tables follow MLflow's model of runs and registered models.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE experiments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    -- NULL, here and below, for artifacts inside the project, so that it can be moved.
    artifact_uri TEXT,
    lifecycle TEXT NOT NULL DEFAULT 'active',
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
  ) STRICT;
  INSERT INTO experiments (id, name, created_at, updated_at)
  SELECT 0, 'Default', now, now FROM (SELECT CAST(unixepoch('subsec') * 1000 AS INTEGER) AS now);
  ${entries('experiment_tags', 'experiments')}

  CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    run_id TEXT NOT NULL UNIQUE,
    experiment_id INTEGER NOT NULL REFERENCES experiments,
    name TEXT NOT NULL,
    user TEXT NOT NULL,
    status TEXT NOT NULL,
    start_time INTEGER NOT NULL,
    end_time INTEGER,
    artifact_uri TEXT,
    lifecycle TEXT NOT NULL,
    -- The lock of the process that is running it, if that is one of ours.
    process TEXT
  ) STRICT;
  CREATE INDEX runs_by_start ON runs (experiment_id, start_time);
  CREATE INDEX runs_by_process ON runs (process) WHERE process IS NOT NULL;
  ${entries('params', 'runs')}
  ${entries('tags', 'runs')}
  CREATE INDEX child_runs ON tags (value) WHERE key = 'mlflow.parentRunId';

  -- SQLite turns NaN into NULL, which a key cannot hold, so NaN is 0 with a flag.
  CREATE TABLE metrics (
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    timestamp INTEGER NOT NULL,
    step INTEGER NOT NULL,
    value REAL NOT NULL,
    is_nan INTEGER NOT NULL,
    PRIMARY KEY (run, key, timestamp, step, value, is_nan)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE latest_metrics (
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    timestamp INTEGER NOT NULL,
    step INTEGER NOT NULL,
    value REAL NOT NULL,
    is_nan INTEGER NOT NULL,
    -- Of all its finite points, and NULL if it has none.
    lowest REAL,
    highest REAL,
    PRIMARY KEY (run, key)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE datasets (
    id INTEGER PRIMARY KEY,
    experiment_id INTEGER NOT NULL REFERENCES experiments,
    name TEXT NOT NULL,
    digest TEXT NOT NULL,
    source_type TEXT NOT NULL,
    source TEXT NOT NULL,
    schema TEXT,
    profile TEXT,
    UNIQUE (experiment_id, name, digest)
  ) STRICT;

  CREATE TABLE dataset_inputs (
    run INTEGER NOT NULL REFERENCES runs,
    dataset INTEGER NOT NULL REFERENCES datasets,
    -- A JSON list of keys and values. The context is one of them, repeated for searching.
    tags TEXT NOT NULL,
    context TEXT,
    PRIMARY KEY (run, dataset)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE run_models (
    run INTEGER NOT NULL REFERENCES runs,
    role TEXT NOT NULL CHECK (role IN ('input', 'output')),
    model_id TEXT NOT NULL,
    step INTEGER NOT NULL,
    UNIQUE (run, role, model_id, step)
  ) STRICT;

  CREATE TABLE logged_models (
    id INTEGER PRIMARY KEY,
    model_id TEXT NOT NULL UNIQUE,
    experiment_id INTEGER NOT NULL REFERENCES experiments,
    name TEXT NOT NULL,
    model_type TEXT,
    source_run_id TEXT,
    status TEXT NOT NULL,
    artifact_uri TEXT,
    lifecycle TEXT NOT NULL DEFAULT 'active',
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
  ) STRICT;
  CREATE INDEX logged_models_by_name ON logged_models (experiment_id, name);
  ${entries('logged_model_params', 'logged_models')}
  ${entries('logged_model_tags', 'logged_models')}

  CREATE TABLE logged_model_metrics (
    model_id TEXT NOT NULL,
    run INTEGER NOT NULL REFERENCES runs,
    key TEXT NOT NULL,
    timestamp INTEGER NOT NULL,
    step INTEGER NOT NULL,
    value REAL NOT NULL,
    is_nan INTEGER NOT NULL,
    -- Empty for a point that was measured on no named dataset.
    dataset_name TEXT NOT NULL,
    dataset_digest TEXT NOT NULL,
    PRIMARY KEY (model_id, key, timestamp, step, run, value, is_nan, dataset_name, dataset_digest)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE registered_models (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    description TEXT NOT NULL,
    -- The number of a deleted version is not given out again.
    last_version INTEGER NOT NULL DEFAULT 0,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL
  ) STRICT;
  ${entries('registered_model_tags', 'registered_models')}

  CREATE TABLE model_versions (
    id INTEGER PRIMARY KEY,
    model INTEGER NOT NULL REFERENCES registered_models ON DELETE CASCADE,
    version INTEGER NOT NULL,
    stage TEXT NOT NULL,
    description TEXT NOT NULL,
    -- As it was given, and as the place of the files once a models:/ address is followed.
    source TEXT NOT NULL,
    location TEXT NOT NULL,
    run_id TEXT NOT NULL,
    run_link TEXT NOT NULL,
    signature TEXT NOT NULL,
    -- A digest of the settings it was trained with, to tell when training again is needless.
    recipe TEXT,
    created_at INTEGER NOT NULL,
    updated_at INTEGER NOT NULL,
    UNIQUE (model, version)
  ) STRICT;
  ${entries('model_version_tags', 'model_versions')}

  CREATE TABLE model_aliases (
    model INTEGER NOT NULL,
    alias TEXT NOT NULL,
    version INTEGER NOT NULL,
    PRIMARY KEY (model, alias),
    FOREIGN KEY (model, version) REFERENCES model_versions (model, version) ON DELETE CASCADE
  ) STRICT;

  -- It outlives the model, so it has no foreign key and repeats the name.
  CREATE TABLE model_history (
    id INTEGER PRIMARY KEY,
    model INTEGER NOT NULL,
    name TEXT NOT NULL,
    version INTEGER,
    action TEXT NOT NULL,
    detail TEXT,
    -- The version that left Production in the same step.
    replaced INTEGER,
    user TEXT NOT NULL,
    time INTEGER NOT NULL,
    reason TEXT,
    checks TEXT
  ) STRICT;
  CREATE INDEX history_by_model ON model_history (model);

  CREATE TABLE alerts (id INTEGER PRIMARY KEY, alert TEXT NOT NULL) STRICT;
  `,
  `
  CREATE TABLE alerted_reports (
    run_id TEXT PRIMARY KEY,
    -- A digest of what the report found and on which rows, by which a repeated check is known.
    verdict TEXT
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX alerted_by_verdict ON alerted_reports (verdict);
  -- The reports that are already there have had their alerts, or are old news.
  INSERT INTO alerted_reports (run_id)
  SELECT run_id FROM runs JOIN tags ON owner = runs.id WHERE key = 'medallion.drift';

  CREATE TABLE unsent_alerts (
    id INTEGER PRIMARY KEY,
    channel TEXT NOT NULL,
    alert TEXT NOT NULL,
    failures INTEGER NOT NULL DEFAULT 0
  ) STRICT;
  `,
];
