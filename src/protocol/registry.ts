import type {
  Promotion,
  RegistryChange,
  Scoring,
  StageChange,
  Validation,
  VersionChoice,
} from './models.ts';

/** With no `version`, a description or a tag is the model's own. A null removes. */
export type ModelEdit =
  | { version?: number; description: string }
  | { version?: number; tag: string; value: string | null }
  | { version: number | null; alias: string }
  | { version: number; stage: string; reason?: string };

export const EXPORT_FORMATS = ['mlflow', 'lightgbm'] as const;

export interface ModelExport {
  model: string;
  version: number;
  format: (typeof EXPORT_FORMATS)[number];
  folder: string;
}

export interface ErrorGroup {
  /** The column's value as text, a range of values, or "(other)". */
  value: string | null;
  rows: number;
  /** Means over the rows. Which there are depends on the task. */
  metrics: Record<string, number>;
}

export interface ErrorSummary {
  model: string;
  version: number;
  by: string;
  /** The labelled rows that the groups hold, and those left out since the version learned from them. */
  rows: number;
  learned_rows: number;
  groups: ErrorGroup[];
}

export interface RegistryQueries {
  /** Oldest first, and empty for a name that was never registered. */
  'models/history': (params: { model: string }) => RegistryChange[];
  /** The columns that its errors can be summarised by. */
  'models/scoredColumns': (params: { model: string }) => string[];
  'models/edit': (params: { model: string } & ModelEdit) => null;
}

/** `where` stands in for `score.where`. */
export type ScoringRequest = VersionChoice & { where?: string };

export interface ScoreWriting {
  /** Stands in for `score.into`. */
  into?: string;
  /** Also replaces the scores that other versions issued and that are final. */
  rescore?: boolean;
}

export interface RegistryJobs {
  /** `version` defaults to the newest that is not archived. */
  'models/validate': (params: { model: string; version?: number }) => Validation;
  /** A failed gate is an answer (`promoted: false`), not an error. `force` needs a `reason`. */
  'models/promote': (params: {
    model: string;
    version?: number;
    force?: boolean;
    reason?: string;
  }) => Promotion;
  'models/rollback': (params: { model: string; reason?: string }) => StageChange;
  'models/score': (params: ScoringRequest & ScoreWriting & { model: string }) => Scoring;
  'models/errors': (params: ScoringRequest & { model: string; by: string }) => ErrorSummary;
  /** `folder` is absolute. */
  'models/export': (
    params: VersionChoice & Pick<ModelExport, 'model' | 'format' | 'folder'>,
  ) => ModelExport;
}
