import type { Problem } from '../core/errors.ts';
import type { Progress } from '../core/task.ts';
import type { AssistJobs, AssistQueries } from './assist.ts';
import type { AutomationJobs, AutomationQueries } from './automation.ts';
import type { Quality } from './builds.ts';
import type { ChartAddress, ChartData, ChartSettings } from './charts.ts';
import type { SqlCompletion, SqlCursor, SqlMeaning } from './completion.ts';
import type { ConnectionQueries } from './connections.ts';
import type { DoctorJobs } from './doctor.ts';
import type { DriftQueries, DriftReport } from './drift.ts';
import type { ImportResult, PushResult, Reproduction, ServerAccess } from './exchange.ts';
import type { ExplainOptions, Explanation, RunPlots } from './explanations.ts';
import type { Finding } from './findings.ts';
import type { Commit } from './history.ts';
import type { LiveQueries } from './live.ts';
import type { EntryPoint, EntryRequest } from './mlproject.ts';
import type { RegisteredModel } from './models.ts';
import type { BuildResult, LineageNode, PipelineResult, RunOptions } from './pipeline.ts';
import type { TableProfile } from './profile.ts';
import type { Example, ProjectEdit, ProjectOutline } from './project.ts';
import type { CopyRequest, Page, PageRequest, RowSelection } from './queries.ts';
import type { RegistryJobs, RegistryQueries } from './registry.ts';
import type { RunQueries } from './run-browsing.ts';
import type { Experiment, Run, RunComparison } from './runs.ts';
import type { ServingJobs } from './serving.ts';
import type { SourceInspection, TypedOptions } from './sources.ts';
import type { ListedTable, TableInfo } from './tables.ts';
import type { TrainingResult } from './training.ts';
import type { Compaction, Drop, Rename, TableChange, Vacuum } from './upkeep.ts';

type Nothing = Record<string, never>;

/** Requests that the engine answers itself, because they are quick. None writes a table. */
export interface Queries
  extends
    AssistQueries,
    DriftQueries,
    ConnectionQueries,
    AutomationQueries,
    LiveQueries,
    RegistryQueries,
    RunQueries {
  'examples/list': (params: Nothing) => Example[];
  'project/outline': (params: Nothing) => ProjectOutline;
  /** The first thing that would stop a run, found without reading rows or writing. */
  'project/check': (params: Nothing) => Problem | null;
  'project/lineage': (params: Nothing) => LineageNode[];
  /** `text` is the project file as the editor has it. The task follows from the target. */
  'project/addModel': (params: { text: string; table: string; target: string }) => ProjectEdit;
  'project/addTable': (params: {
    text: string;
    table: string;
    source: string;
    options: TypedOptions;
  }) => ProjectEdit;
  /** With `wait: false` a slow server holds nothing up, and a change is told once it answers. */
  'tables/list': (params: { wait?: boolean }) => ListedTable[];
  /** Null for a table that is not built. */
  'tables/describe': (params: { table: string }) => TableInfo | null;
  'tables/quality': (params: { table: string; version: number }) => Quality | null;
  'tables/history': (params: { table: string; limit?: number }) => Commit[];
  'tables/page': (params: PageRequest) => Page;
  /** Tab-separated text. */
  'tables/copy': (params: CopyRequest) => string;
  'tables/chart': (params: { rows: RowSelection; settings: ChartSettings }) => ChartData;
  'dashboards/chart': (params: ChartAddress) => ChartData;
  'sql/complete': (params: SqlCursor) => SqlCompletion;
  'sql/meaning': (params: SqlCursor) => SqlMeaning | null;
  'experiments/list': (params: Nothing) => Experiment[];
  /** Newest first. `parent: null` asks for top-level runs, and leaving it out for all. */
  'runs/search': (params: {
    experiment_id?: string;
    parent?: string | null;
    filter?: string;
    order_by?: string[];
    limit?: number;
  }) => Run[];
  'runs/get': (params: { run_ids: string[] }) => Run[];
  'runs/compare': (params: { run_ids: string[] }) => RunComparison;
  'runs/plots': (params: { run_id: string }) => RunPlots | null;
  /** Of a training's parent run or its winner. Null where none are stored. */
  'runs/findings': (params: { run_id: string }) => Finding[] | null;
  'models/list': (params: Nothing) => RegisteredModel[];
  /**
   * Serves MLflow's API until the project is no longer watched. Asked again with the same token,
   * it gives the same address. If `port` stays taken it picks a free one. `scheme` is that of the
   * editor's own links, for the page that a client's run links lead to.
   */
  'server/start': (params: { port?: number; token: string; scheme?: string }) => { url: string };
  'mlproject/entryPoints': (params: { file: string }) => EntryPoint[];
}

/** Requests that get a process of their own, which cancelling ends. */
export interface Jobs extends AssistJobs, DoctorJobs, ServingJobs, AutomationJobs, RegistryJobs {
  'project/create': (params: { example?: string; params?: Record<string, string> }) => {
    folder: string;
  };
  /** The folder need not hold a project yet. */
  'sources/inspect': (params: { source: string; options: TypedOptions }) => SourceInspection;
  'pipeline/run': (params: RunOptions) => PipelineResult;
  'tables/build': (params: {
    tables?: string[];
    force?: boolean;
    discard_missing?: boolean;
  }) => BuildResult;
  'tables/profile': (params: { table: string; version?: number }) => TableProfile;
  'tables/export': (params: { rows: string | RowSelection; file: string }) => { rows: number };
  'tables/restore': (params: { table: string; version: number }) => TableChange;
  'tables/compact': (params: { table: string }) => Compaction;
  'tables/vacuum': (params: { table: string; retain_hours?: number; dry_run?: boolean }) => Vacuum;
  'tables/drop': (params: { table: string; dry_run?: boolean }) => Drop;
  'tables/rename': (params: { from: string; to: string; dry_run?: boolean }) => Rename;
  'models/train': (params: { model: string }) => TrainingResult & { version: number };
  'models/drift': (params: { model: string; where?: string }) => DriftReport;
  'runs/reproduce': (params: { run_id: string }) => Reproduction;
  /** `experiment` is the server's, and by default has the same name as the run's. */
  'exchange/push': (
    params: ({ run_id: string } | { model: string; version?: number }) & {
      to: ServerAccess;
      /** The model's name on the server. */
      name?: string;
      experiment?: string;
    },
  ) => PushResult;
  /** Both paths are absolute. */
  'exchange/import': (params: { path: string; artifacts?: string }) => ImportResult;
  /** Each piece of the command's output comes as the message of a `progress` event. */
  'mlproject/run': (params: EntryRequest) => { run_id: string };
  /** SHAP values for the model of a run, or else of a registered model. */
  'models/explain': (
    params: ({ run_id: string } | { model: string; version?: number }) & ExplainOptions,
  ) => Explanation;
}

export type Requests = Queries & Jobs;
export type Method = keyof Requests;
export type Params<M extends Method> = Parameters<Requests[M]>[0];
export type Result<M extends Method> = ReturnType<Requests[M]>;

/**
 * The engine speaks JSON-RPC over Node's IPC channel, forked with `serialization: 'advanced'` so
 * that bytes and NaN arrive intact. Every request travels as the one method below, and JSON-RPC's
 * own cancellation stops it.
 */
export const CALL = 'call';

export interface Call<M extends Method = Method> {
  /** Chosen by the caller, and echoed in this call's events. */
  id: number;
  method: M;
  /** The folder that holds `medallion.yaml`. */
  folder: string;
  params: Params<M>;
  /** For a job, values to use in place of the params in `medallion.yaml`. */
  overrides?: Record<string, string>;
  /** Environment variables that stand for the editor's settings and secrets. */
  variables?: Record<string, string>;
  /** Asks this server or connection in place of a project. A new `revision` drops what was kept of it. */
  server?: ServerAccess & { revision: number };
}

export type Reply<M extends Method = Method> = { result: Result<M> } | { problem: Problem };

/** What can change in a project. */
export type Topic = 'project' | 'tables' | 'runs';

/** Notifications from the engine. */
export interface EngineEvents {
  /** Sent once its native modules have loaded. */
  ready: { node: string };
  progress: { id: number } & Progress;
  warning: { id: number; message: string };
  /** A watched project changed, whoever changed it. `runs` covers the registry too. */
  changed: { folder: string; topics: Topic[] };
}

/** Notifications to the engine. */
export interface ClientEvents {
  /** The projects to send `changed` for, in place of any named before. */
  watch: { folders: string[] };
}
