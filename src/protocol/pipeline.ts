import type { SourceLocation } from '../core/errors.ts';
import type { DriftReport } from './drift.ts';
import type { Finding } from './findings.ts';
import type { Scoring, Validation } from './models.ts';
import type { BuiltTable, LastWrite } from './tables.ts';

/** A step that could not run, since it needs a model that is not in Production yet. */
export interface WaitingStep {
  name: string;
  /** The model it waits for. */
  model: string;
}

export interface BuildResult {
  tables: BuiltTable[];
  waiting: WaitingStep[];
}

export interface ModelOutcome {
  name: string;
  version: number;
  /** False when an earlier version had the same settings and rows. */
  trained: boolean;
  /** Null when the version had already left Staging. */
  validation: Validation | null;
  /** Those of the validation or, where there was none, those stored with the version. */
  findings: Finding[];
  /** The version in Production when the run ended. */
  production: number | null;
}

export interface RunOptions {
  force?: boolean;
  /** The ids of the steps to do, without those that they need. */
  only?: string[];
  /** Obeys each model's `on_red`. */
  scheduled?: boolean;
}

export interface PipelineResult extends BuildResult {
  /** False when a gate failed. */
  passed: boolean;
  models: ModelOutcome[];
  scores: (Scoring & { skipped: boolean })[];
  /**
   * Where the Production version changed, the report of the old one comes first, and its
   * `replaced_by` names the new one.
   */
  drift: (DriftReport & { skipped: boolean; replaced_by?: number })[];
  /** The models whose scoring was held back by RED drift. */
  paused: string[];
}

export interface LineageNode {
  id: string;
  kind: 'source' | 'table' | 'model' | 'scores' | 'drift';
  /** The glob, the table's name, or for `model` and `drift` the model's. */
  name: string;
  /** The ids of the nodes it reads. */
  needs: string[];
  /** `stale` when a run would redo it, `absent` when it was never made. */
  state: 'fresh' | 'stale' | 'absent';
  location: SourceLocation | null;
  /** Of a table, how it was last built. */
  built?: LastWrite;
}
