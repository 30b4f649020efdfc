import type { DriftReport } from './drift.ts';
import type { Explanation, RunPlots } from './explanations.ts';
import type { ModelVersion } from './models.ts';
import type { MetricPoint, Run } from './runs.ts';
import type { ExploringViews } from './views-exploring.ts';

/** A request that has the editor do something, and has no answer. */
export interface Action<Params = null> {
  params: Params;
  result: unknown;
}

export type Curves = Record<string, MetricPoint[]>;

export interface RunPage {
  run: Run;
  children: Run[];
  /** The run that holds a model: this one or its best child. What follows is then about that one. */
  winner: Run | null;
  curves: Curves;
  plots: RunPlots | null;
  version: ModelVersion | null;
}

export interface ComparedRun extends Run {
  curves: Curves;
}

/** Each webview's `ViewContract`, by the name of its folder in `webviews/`. */
export interface Views extends ExploringViews {
  run: {
    data: RunPage;
    requests: {
      explain: { params: { run_id: string; class?: string }; result: Explanation };
      openRun: Action<string>;
      openTable: Action<string>;
      openDrift: Action<string>;
      compare: Action;
      promote: Action<Pick<ModelVersion, 'name' | 'version'>>;
    };
  };
  comparison: {
    data: ComparedRun[];
    requests: { openRun: Action<string>; chooseRuns: Action };
  };
  drift: {
    data: DriftReport | null;
    requests: { check: Action; train: Action };
  };
}
