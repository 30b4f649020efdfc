import type { Finding } from './findings.ts';
import type { Metrics } from './runs.ts';
import type { Column, TableVersions } from './tables.ts';
import type { Interval } from './training.ts';

export const STAGES = ['None', 'Staging', 'Production', 'Archived'] as const;
export type Stage = (typeof STAGES)[number];

/** At most one of these. With none, it is the Production version. */
export interface VersionChoice {
  /** In any letter case. It stands for the newest version in that stage. */
  stage?: string;
  alias?: string;
  version?: number;
}

export interface ModelVersion {
  name: string;
  version: number;
  stage: Stage;
  aliases: string[];
  description: string;
  tags: Record<string, string>;
  /** Where its files were registered from, such as `runs:/ID/model`. */
  source: string;
  /** A client may register files that no run made. */
  run_id: string | null;
  learner: string | null;
  /** Milliseconds since 1970. */
  created_at: number;
  /** The metric that picked this version's run. */
  metric: string | null;
  metrics: Metrics;
  signature: Column[];
  inputs: TableVersions;
}

export interface RegisteredModel {
  name: string;
  description: string;
  tags: Record<string, string>;
  /** Oldest first. */
  versions: ModelVersion[];
}

/** One line of a registered model's history. */
export interface RegistryChange {
  /** `promote`, `force` and `rollback` lead into Production, and `stage` anywhere else. */
  action:
    | 'create'
    | 'rename'
    | 'delete'
    | 'register'
    | 'promote'
    | 'force'
    | 'rollback'
    | 'stage'
    | 'alias'
    | 'unalias'
    | 'tag'
    | 'untag'
    | 'describe';
  /** Null for a change to the model as a whole. */
  version: number | null;
  /** The stage, alias, tag, description or source that the action names. */
  detail: string | null;
  /** The version that left Production in the same step. */
  replaced: number | null;
  user: string;
  /** Milliseconds since 1970. */
  time: number;
  reason: string | null;
  checks: Check[];
}

export interface Check {
  /** A gate as it was written, or the name of a built-in check. */
  name: string;
  status: 'PASS' | 'FAIL' | 'NOT_APPLICABLE';
  /** False only for FAIL. */
  passed: boolean;
  /** The figures behind the verdict, as in `0.71 >= 0.25`. */
  detail: string;
}

/** The labelled rows that a model's `validate` picks. */
export interface GateRows {
  table: string;
  where: string | null;
  rows: number;
}

export interface Validation {
  model: string;
  version: number;
  passed: boolean;
  checks: Check[];
  /** Reasons to doubt the version, the serious ones first. */
  findings: Finding[];
  /** The deciding metric on the version's test rows, with its 95% interval, as its run stored it. */
  test_result?: { metric: string; value: number; interval: Interval };
  /** Measured again from the stored model, on its test rows or else those of `judged_on`. */
  metrics: Metrics;
  /** How many rows that is. Unset with `as_logged`. */
  rows?: number;
  /** The labelled rows that `validate` picks but this version learned from. They are left out. */
  learned_rows?: number;
  judged_on?: GateRows;
  /** The Production version, when there is another one, on those of the rows that it did not learn from. */
  production: {
    version: number;
    metrics: Metrics;
    rows?: number;
    /** This version on the same rows. Set only where they are fewer than its own. */
    candidate?: Metrics;
  } | null;
  /** Where nothing can be measured, as on a server, both sets of metrics are those that runs logged. */
  as_logged?: true;
}

export interface StageChange {
  model: string;
  /** The version now in Production. */
  version: number;
  /** The version that it replaced. */
  archived: number | null;
}

export interface Promotion extends Validation {
  /** False when a gate failed and the promotion was not forced. */
  promoted: boolean;
  archived: number | null;
}

export interface Scoring {
  table: string;
  /** The version of the score table. */
  version: number;
  /** How many rows were picked for scoring this time, the `unchanged` and `kept` ones too. */
  rows: number;
  model_version: number;
  /** How many of those rows were not predicted, since they are as this version last scored them. */
  unchanged: number;
  /** How many of those rows kept the score that they had, because it is final. */
  kept: number;
  /** How many scores of other versions gave way to this version's. */
  replaced: number;
  /** How many old scores left the table with no new one in their place. */
  removed: number;
  /** The table that the replaced and removed scores went to, or null if none went. */
  replaced_into: string | null;
}
