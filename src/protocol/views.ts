import type { DriftReport } from './drift.ts';
import type { Explanation, RunPlots } from './explanations.ts';
import type { Finding } from './findings.ts';
import type { ModelVersion } from './models.ts';
import type { Method, Params, Result } from './requests.ts';
import type { ListedRun, RunColumn, RunListQuery, Summary } from './run-browsing.ts';
import type { Experiment, MetricPoint, Run } from './runs.ts';
import type { AbReport } from './serving.ts';
import type { AskView } from './views-ask.ts';
import type { ExploringViews } from './views-exploring.ts';
import type { ModelView } from './views-model.ts';

/** A request that has the editor do something, and has no answer. */
export interface Action<Given = null> {
  params: Given;
  result: unknown;
}

/** A request that is passed on to the engine as it is. */
interface Asking<M extends Method> {
  params: Params<M>;
  result: Result<M>;
}

export type Curves = Record<string, MetricPoint[]>;

export interface RunPage {
  run: Run;
  children: Run[];
  /** The run that holds a model: this one or its best child. What follows is then about that one. */
  winner: Run | null;
  curves: Curves;
  plots: RunPlots | null;
  /** Null for a run that was never examined, which is not to say that it is sound. */
  findings: Finding[] | null;
  version: ModelVersion | null;
  /** A server's runs have no tables to open and cannot be reproduced. */
  isRemote: boolean;
}

export interface Comparison {
  runs: Run[];
  curveKeys: string[];
}

/** How a run table is set up. The extension keeps it, so that it can load the table again. */
export interface RunTableSettings extends RunListQuery {
  differencesOnly: boolean;
  /** Sets child runs under their parents. Without it, a sort ranks all runs against each other. */
  nested: boolean;
}

export interface RunTable {
  title: string;
  settings: RunTableSettings;
  experiments: Experiment[];
  summaries: readonly Summary[];
  runs: ListedRun[];
  columns: RunColumn[];
  /** What is wrong with the filter. */
  problem: string | null;
  /** Grows with each load, after which any cell may have changed. */
  revision: number;
}

/** The commands that a view can run on runs. */
export type RunCommand =
  'compareRuns' | 'renameRun' | 'noteRun' | 'tagRuns' | 'deleteRuns' | 'restoreRuns';

/** Each webview's `ViewContract`, by the name of its folder in `webviews/`. */
export interface Views extends ExploringViews {
  run: {
    data: RunPage;
    requests: {
      explain: { params: { run_id: string; class?: string }; result: Explanation };
      artifacts: Asking<'runs/artifacts'>;
      preview: Asking<'runs/preview'>;
      lineage: Asking<'runs/lineage'>;
      act: Action<RunCommand | 'reproduce'>;
      openRun: Action<string>;
      openTable: Action<{ table: string; version: number }>;
      openDrift: Action;
      compare: Action;
      promote: Action<Pick<ModelVersion, 'name' | 'version'>>;
    };
  };
  model: ModelView;
  ask: AskView;
  comparison: {
    data: Comparison;
    requests: { curves: Asking<'runs/overlay'>; openRun: Action<string>; chooseRuns: Action };
  };
  runs: {
    data: RunTable;
    requests: {
      cells: Asking<'runs/cells'>;
      change: Action<Partial<RunTableSettings>>;
      chooseColumns: Action;
      exportCsv: Action;
      openRun: Action<string>;
      act: Action<{ command: RunCommand; run_ids: string[] }>;
    };
  };
  ab: {
    data: AbReport | null;
    requests: { openTable: Action<string>; promote: Action<number> };
  };
  drift: {
    data: DriftReport | null;
    requests: { check: Action; train: Action; save: Action<string>; openRun: Action<string> };
  };
}
