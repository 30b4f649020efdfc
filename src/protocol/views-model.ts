import type { RegisteredModel, RegistryChange } from './models.ts';
import type { ErrorSummary, ScoringRequest } from './registry.ts';
import type { Action } from './views.ts';

export interface ModelPage {
  model: RegisteredModel;
  /** Oldest first. */
  history: RegistryChange[];
  /** Only a model in `medallion.yaml` has gates and rows to score. */
  isDeclared: boolean;
}

/** The commands that the page can run on the model or one of its versions. */
export type ModelCommand =
  | 'promote'
  | 'rollBack'
  | 'score'
  | 'exportModel'
  | 'changeStage'
  | 'setAlias'
  | 'describeModel'
  | 'tagModel';

export interface ModelView {
  data: ModelPage;
  requests: {
    act: Action<{ command: ModelCommand; version?: number }>;
    openRun: Action<string>;
    columns: { params: null; result: string[] };
    errors: { params: ScoringRequest & { by: string }; result: ErrorSummary };
  };
}
