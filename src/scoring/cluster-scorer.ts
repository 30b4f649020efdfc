import type { Task } from '../core/task.ts';
import type { MissingCounts } from './missing-features.ts';
import type { ScorePlan } from './score-plan.ts';
import type { ScoreTable, Written } from './write-scores.ts';

export type Scored = Written & { missing: MissingCounts };

/** Reads, predicts and commits on a cluster, so that no row comes to this machine. */
export interface ClusterScorer extends AsyncDisposable {
  score(plan: ScorePlan, destination: ScoreTable): Promise<Scored>;
}

export interface ClusterScoring {
  /** Undefined for a model that predicts on this machine. */
  onCluster?(modelFolder: string, task: Task): Promise<ClusterScorer | undefined>;
}
