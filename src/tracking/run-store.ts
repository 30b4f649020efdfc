import type { Experiment, MetricPoint, Run } from '../protocol/runs.ts';
import type { ArtifactFile } from './artifacts.ts';
import type { StateDatabase } from './database.ts';
import type { Lifecycle } from './entities.ts';
import type { RunSearch } from './run-search.ts';

/** Runs as the views browse them, whether a project or an MLflow server keeps them. */
export interface RunStore {
  /** Whether `min(metrics.x)` and `max(metrics.x)` are known. A server gives only the last value. */
  readonly knowsExtremes: boolean;

  experiments(): Promise<Experiment[]>;
  search(search: RunSearch): Promise<Run[]>;
  /** Those of the runs that may have active runs nested in them. */
  parentsAmong(runIds: string[]): Promise<string[]>;
  /** Deleted or not. */
  run(runId: string): Promise<Run>;
  /**
   * A database to read with `findRuns` and `readRuns`, which holds at least the runs of this
   * experiment, or of all. A server's is a recent copy in memory, with no metric histories.
   */
  index(experimentId?: string): Promise<StateDatabase>;
  /** Every point of the metrics named, or of all, in the order of their steps. */
  metricHistory(runId: string, keys?: string[]): Promise<Map<string, MetricPoint[]>>;

  /** One level of a folder. A file or a missing folder lists nothing. */
  listArtifacts(runId: string, folder?: string): Promise<ArtifactFile[]>;
  /** Undefined if there is no such file. A longer file is cut at `mostBytes`. */
  readArtifact(runId: string, file: string, mostBytes?: number): Promise<Uint8Array | undefined>;
  /** The models that the run logged beside its own files, as MLflow 3 does, with their MLmodel. */
  loggedModels(runId: string): Promise<{ name: string; text: string }[]>;

  rename(runId: string, name: string): Promise<void>;
  /** Null removes the tag. */
  setTag(runId: string, key: string, value: string | null): Promise<void>;
  setLifecycle(runIds: string[], to: Lifecycle): Promise<void>;
}
