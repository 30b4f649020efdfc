import type { TextRows } from './charts.ts';
import type { MetricPoint, RunStatus } from './runs.ts';

export const SUMMARIES = ['last', 'min', 'max'] as const;
/** Which of a metric's values stands for it. */
export type Summary = (typeof SUMMARIES)[number];

export interface RunColumn {
  kind: 'attributes' | 'metrics' | 'params' | 'tags';
  key: string;
}

export const columnId = ({ kind, key }: RunColumn): string => `${kind}.${key}`;

export interface RunListQuery {
  /** Default: every experiment. */
  experiment_id?: string;
  filter: string;
  /** Lists the deleted runs in place of the others. */
  deleted: boolean;
  summary: Summary;
  sort?: { column: RunColumn; descending: boolean };
}

export interface ListedRun {
  id: string;
  parent: string | null;
}

export interface RunList {
  runs: ListedRun[];
  /** Every metric, param and tag that one of the runs has. */
  columns: (RunColumn & { differs: boolean })[];
  /** A server knows only each metric's last value. */
  summaries: readonly Summary[];
}

export interface CellsRequest extends Pick<RunListQuery, 'experiment_id' | 'summary'> {
  run_ids: string[];
  columns: RunColumn[];
}

export interface RunCells {
  name: string;
  status: RunStatus;
  /** By `columnId`. A column that the run lacks is left out. */
  cells: Record<string, string | number>;
}

export interface CurvesRequest {
  run_ids: string[];
  key: string;
  /** From 0, for none, to just under 1. */
  smoothing: number;
  steps?: StepRange;
}

export interface StepRange {
  from: number;
  to: number;
}

export interface Artifact {
  path: string;
  is_dir: boolean;
  file_size?: number;
}

export type ArtifactPreview =
  | { kind: 'text'; text: string; truncated: boolean }
  | { kind: 'table'; table: TextRows; truncated: boolean }
  | { kind: 'image'; type: string; bytes: Uint8Array }
  | { kind: 'none'; why: string };

export interface SignatureField {
  name: string;
  type: string;
}

/** What went into a run besides its params, and the models that came out. */
export interface RunLineage {
  datasets: { name: string; digest: string; context: string | null }[];
  models: { name: string; inputs: SignatureField[]; outputs: SignatureField[] }[];
}

/** The requests behind the run table, the comparison and a run's page. */
export interface RunQueries {
  'runs/list': (params: RunListQuery) => RunList;
  /** Those of the runs that have runs nested in them. */
  'runs/parents': (params: { run_ids: string[] }) => string[];
  /** By run id. */
  'runs/cells': (params: CellsRequest) => Record<string, RunCells>;
  'runs/csv': (params: CellsRequest) => string;
  /** The metrics that have more than one point in one of the runs. */
  'runs/curveKeys': (params: { run_ids: string[] }) => string[];
  /** One curve for each run, thinned to what a chart can show. */
  'runs/overlay': (params: CurvesRequest) => MetricPoint[][];
  /** The run's curves by metric, thinned. */
  'runs/curves': (params: { run_id: string }) => Record<string, MetricPoint[]>;
  'runs/artifacts': (params: { run_id: string; folder: string }) => Artifact[];
  'runs/preview': (params: { run_id: string; path: string }) => ArtifactPreview;
  'runs/lineage': (params: { run_id: string }) => RunLineage;
  'runs/rename': (params: { run_id: string; name: string }) => void;
  /** Null removes the tag. */
  'runs/tag': (params: { run_ids: string[]; key: string; value: string | null }) => void;
  /** Their child runs go with them. Answers how many that made. */
  'runs/lifecycle': (params: { run_ids: string[]; to: 'active' | 'deleted' }) => number;
}
