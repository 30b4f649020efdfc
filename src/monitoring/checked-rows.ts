import type { Task } from '../core/task.ts';
import type { TableRead } from '../lakehouse/read-table.ts';
import type { DriftSettings } from '../protocol/drift.ts';
import type { Column } from '../protocol/tables.ts';
import { unseenRows, type LoadedVersion, type Reading } from '../registry/learned-rows.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { aggregateRows } from './aggregate-rows.ts';
import type { Aggregates, Period } from './aggregates.ts';
import type { Baseline } from './baseline-store.ts';
import { fitRows } from './fit-rows.ts';
import { divideRows } from './periods.ts';

/** The rows that drift is asked about, wherever they are. */
export interface CheckedRows {
  /** The rows that the version did not learn from. Only they are aggregated. */
  count: number;
  /** The rows that it did learn from. */
  learned: number;
  /** Every period, with the rows of both kinds. */
  periods: Period[];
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
  reading: Reading,
  loaded: LoadedVersion,
  { table, read, period }: Selection,
): Promise<CheckedRows> {
  const { session, task } = reading;
  const { model } = loaded;
  const { relation: all, hasTarget } = await fitRows(session, model, read, task);
  const { sql: relation, learned } = await unseenRows(reading, loaded, all, table);
  const division = await divideRows(session, relation, period);
  return {
    count: division.rows,
    learned,
    periods: (learned > 0 ? await divideRows(session, all, period) : division).periods,
    aggregate: (features) =>
      aggregateRows(session, model, { ...division, relation, hasTarget, features }, task),
  };
}
