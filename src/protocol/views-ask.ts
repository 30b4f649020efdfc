import type { Answer, AskSetup, Question } from './assist.ts';
import type { ChartSettings } from './charts.ts';
import type { ExploringViews } from './views-exploring.ts';
import type { Action } from './views.ts';

export interface AskPage extends AskSetup {
  /** The names of the models that could answer. */
  models: string[];
}

export interface AskView {
  data: AskPage;
  requests: ExploringViews['results']['requests'] & {
    ask: { params: Question & { model: string }; result: Answer };
    saveTable: Action<{ sql: string }>;
    saveChart: Action<{ sql: string; title: string; chart: ChartSettings }>;
    openSettings: Action;
    build: Action;
  };
}
