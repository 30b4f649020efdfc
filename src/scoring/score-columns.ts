import { MedallionError } from '../core/errors.ts';
import { columnNamed, findColumn } from '../lakehouse/columns.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import type { ModelTask } from '../protocol/training.ts';
import { predictionColumns } from '../training/predict.ts';

const PROVENANCE: Column[] = [
  { name: 'model_name', type: 'VARCHAR' },
  { name: 'model_version', type: 'BIGINT' },
  { name: 'scored_at', type: 'TIMESTAMP WITH TIME ZONE' },
];

const OWN_NAMES = ['prediction', 'probability', ...PROVENANCE.map(({ name }) => name)];

export function periodColumn(spec: ModelSpec, scored: Column[]): Column | undefined {
  if (spec.monitor?.period === undefined) return undefined;
  const location = spec.locate('monitor', 'period');
  return columnNamed(spec.monitor.period, scored, scoreSpecOf(spec).table, { location });
}

/** The columns of the scored table that its scores carry: the key, then the period. */
export function carriedColumns(spec: ModelSpec, scored: Column[]): Column[] {
  const key = spec.key.map((name, index) =>
    columnNamed(name, scored, scoreSpecOf(spec).table, { location: spec.locate('key', index) }),
  );
  const period = periodColumn(spec, scored);
  const carried = [...new Set(period ? [...key, period] : key)];
  const clash = OWN_NAMES.find((name) => findColumn(name, carried));
  if (clash) {
    throw new MedallionError(
      'project',
      `Scores have a column "${clash}" of their own. Rename the one in ${scoreSpecOf(spec).table}.`,
      { location: spec.locate('key') },
    );
  }
  return carried;
}

/**
 * The score table as it will be, for checking the queries that read it. Until training, a
 * classifier is taken to be binary, which has the most columns.
 */
export function expectedScoreColumns(
  spec: ModelSpec,
  training: Column[],
  scored: Column[],
): Column[] {
  const task: ModelTask = spec.task === 'regression' ? 'regression' : 'binary';
  const target = columnNamed(spec.target, training, spec.table, {
    location: spec.locate('target'),
  });
  return [...carriedColumns(spec, scored), ...predictionColumns(task, target.type), ...PROVENANCE];
}
