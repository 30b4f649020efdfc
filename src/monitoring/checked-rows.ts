import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { TableRead } from '../lakehouse/read-table.ts';
import type { DriftSettings } from '../protocol/drift.ts';
import type { Column } from '../protocol/tables.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { aggregateRows } from './aggregate-rows.ts';
import type { Aggregates } from './aggregates.ts';
import type { Baseline } from './baseline-store.ts';
import { fitRows } from './fit-rows.ts';
import { divideRows } from './periods.ts';

/** The rows that drift is asked about, wherever they are. */
export interface CheckedRows {
  count: number;
  /** A cluster counts its rows between the baseline's values, and so needs to know them. */
  aggregate(features: Column[], baseline: Baseline, settings: DriftSettings): Promise<Aggregates>;
}

export interface Selection {
  table: string;
  where: string | undefined;
  read: TableRead;
  period: Column | undefined;
}

export interface ClusterChecker extends AsyncDisposable {
  checkedRows(model: StoredModel, selection: Selection): Promise<CheckedRows>;
}

export interface ClusterChecking {
  /** Undefined for a model that predicts on this machine. */
  onCluster?(modelFolder: string, task: Task): Promise<ClusterChecker | undefined>;
}

export async function rowsHere(
  session: Session,
  model: StoredModel,
  { read, period }: Pick<Selection, 'read' | 'period'>,
  task: Task,
): Promise<CheckedRows> {
  const fitted = await fitRows(session, model, read, task);
  const division = await divideRows(session, fitted.relation, period);
  return {
    count: division.rows,
    aggregate: (features) =>
      aggregateRows(session, model, { ...fitted, ...division, features }, task),
  };
}
