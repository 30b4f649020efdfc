/** The rows that gates are judged on where `validate` names others than the test rows. */
import { locatedAt } from '../core/errors.ts';
import { columnNamed } from '../lakehouse/columns.ts';
import type { ModelSpec } from '../project/project.ts';
import type { GateRows } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';
import { prefixed } from '../training/contest/run-log.ts';
import { toFeature } from '../training/encoding.ts';
import { evaluateModel } from '../training/predict.ts';
import { originRows } from '../training/splits.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { objectiveOf, targetSql } from '../training/target.ts';
import { unseenLabelledRows, type LoadedVersion, type Reading } from './learned-rows.ts';

/** They are read as the table stands now, since their labels may have come after the training. */
export async function readGateRows(
  reading: Reading,
  loaded: LoadedVersion,
  { validate = {}, locate, ...spec }: ModelSpec,
): Promise<{ sql: string; described: GateRows; learned: number }> {
  const { lakehouse, session } = reading;
  const { model } = loaded;
  const { table = spec.table, where } = validate;
  const read = await locatedAt(locate('validate'), () =>
    lakehouse.read(session, table, { lookups: model.origin.lookups, where }),
  );
  const target = columnNamed(model.target, read.columns, table, { location: locate('validate') });
  const { sql, rows, learned } = await unseenLabelledRows(reading, loaded, read.sql, {
    target,
    table,
  });
  return { sql, described: { table, where: where ?? null, rows }, learned };
}

/**
 * The `baseline_` metrics of some rows. The baseline answers with `column` or, lacking it, with the
 * training rows' mean, median or class shares, all of which a linear model can do.
 */
export async function baselineOn(
  { lakehouse, session, task }: Reading,
  model: StoredModel,
  rows: string,
  column: string | undefined,
): Promise<Metrics> {
  const target = targetSql(model);
  const training = await originRows(lakehouse, session, model, 'learned');
  const encoding = column === undefined ? [] : [{ column, part: 'value' as const }];

  async function answering(scores: string[]): Promise<Metrics> {
    const { intercepts } = await session.row<{ intercepts: number[] }>(
      `SELECT [${scores.join(', ')}] AS intercepts FROM (${training})`,
    );
    const term = {
      center: intercepts[0] ?? NaN,
      slopes: [1],
      missing: [0],
      levels: [],
      mean: [0],
      spread: 0,
    };
    const naive: StoredModel = {
      ...model,
      ...{ encoding, calibration: undefined, threshold: undefined },
      fitted: {
        kind: 'linear',
        objective: objectiveOf(model),
        features: encoding.map(toFeature),
        intercepts,
        terms: encoding.map(() => term),
      },
    };
    return prefixed('baseline_', await evaluateModel(session, naive, rows, task));
  }

  const share = (index: number): string => `avg((${target} = ${index})::INTEGER)`;
  switch (model.task) {
    case 'binary':
      return answering([`ln(${share(1)} / ${share(0)})`]);
    case 'multiclass':
      return answering(model.classes.map((_, index) => `ln(greatest(${share(index)}, 1e-300))`));
    case 'regression': {
      const { baseline_mae } = await answering([`median(${target}::DOUBLE)`]);
      const metrics = await answering([`avg(${target}::DOUBLE)`]);
      return baseline_mae === undefined ? metrics : { ...metrics, baseline_mae };
    }
  }
}
