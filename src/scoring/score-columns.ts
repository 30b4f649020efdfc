import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { columnNamed, findColumn } from '../lakehouse/columns.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import type { ModelTask } from '../protocol/training.ts';
import { kindOf } from '../training/column-kinds.ts';
import { predictionColumns } from '../training/predict.ts';
import type { Target } from '../training/target.ts';
import { BAND_COLUMNS, checkBandable } from './risk-bands.ts';

const PROVENANCE: Column[] = [
  { name: 'model_name', type: 'VARCHAR' },
  { name: 'model_version', type: 'BIGINT' },
  { name: 'scored_at', type: 'TIMESTAMP WITH TIME ZONE' },
];

/** A score table gains it when the first outcome arrives after its score. */
export const ACTUAL_ADDED_AT: Column = {
  name: 'actual_added_at',
  type: 'TIMESTAMP WITH TIME ZONE',
};

type Predicting = Pick<Target, 'task' | 'targetType'>;

/** What scoring adds to the carried columns, apart from the provenance. */
export function ownColumns(
  { task, targetType }: Predicting,
  { bands, labelled }: { bands: boolean; labelled: boolean },
): Column[] {
  const errors = [
    { name: 'actual', type: task === 'regression' ? 'DOUBLE' : targetType },
    { name: 'error', type: 'DOUBLE' },
  ];
  return [
    ...predictionColumns(task, targetType),
    ...(bands ? BAND_COLUMNS : []),
    ...(labelled ? errors : []),
  ];
}

/** Rows with no labels yet may lack the target, or have it as an empty column of another kind. */
export function knownTarget(trained: Column, scored: Column[]): Column | undefined {
  const found = findColumn(trained.name, scored);
  return found && kindOf(found) === kindOf(trained) ? found : undefined;
}

/** As in training, a number that is not finite is no label. */
export function actualSql({ task, targetType }: Predicting, target: Column): string {
  const name = quoteName(target.name);
  const label = ['FLOAT', 'DOUBLE'].includes(target.type)
    ? `if(isfinite(${name}), ${name}, NULL)`
    : name;
  return `TRY_CAST(${label} AS ${task === 'regression' ? 'DOUBLE' : targetType}) AS actual`;
}

export function errorSql(task: ModelTask): string {
  return `${task === 'regression' ? 'prediction - actual' : '(prediction != actual)::DOUBLE'} AS error`;
}

/** The table that keeps the scores which were replaced in another. */
export const archiveOf = (scoreTable: string): string => `${scoreTable}__replaced`;

export function periodColumn(spec: ModelSpec, scored: Column[]): Column | undefined {
  if (spec.monitor?.period === undefined) return undefined;
  const location = spec.locate('monitor', 'period');
  return columnNamed(spec.monitor.period, scored, scoreSpecOf(spec).table, { location });
}

/** The columns of the scored table that its scores carry: the key, then the period. */
export function carriedColumns(spec: ModelSpec, scored: Column[], own: Column[]): Column[] {
  const key = spec.key.map((name, index) =>
    columnNamed(name, scored, scoreSpecOf(spec).table, { location: spec.locate('key', index) }),
  );
  const period = periodColumn(spec, scored);
  const carried = [...new Set(period ? [...key, period] : key)];
  const clash = [...own, ...PROVENANCE].find(({ name }) => findColumn(name, carried));
  if (clash) {
    throw new MedallionError(
      'project',
      `Scores have a column "${clash.name}" of their own. Rename the one in ${scoreSpecOf(spec).table}.`,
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
  const { bands = false } = scoreSpecOf(spec);
  if (bands) checkBandable(spec, task);
  const labelled = knownTarget(target, scored) !== undefined;
  const own = ownColumns({ task, targetType: target.type }, { bands, labelled });
  return [...carriedColumns(spec, scored, own), ...own, ...PROVENANCE];
}
