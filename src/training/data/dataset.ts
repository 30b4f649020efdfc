import { locatedAt, MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Objective, RowSource } from '../../learn/data.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Column } from '../../protocol/tables.ts';
import { kindOf } from '../column-kinds.ts';
import { type FeatureEncoding, encodingsOf, featureSql } from '../encoding.ts';
import { type Reader, collector } from '../number-stream.ts';
import { type Split, readSplit } from '../splits.ts';
import { type Target, objectiveOf, oneClassOnly } from '../target.ts';
import { withCommas } from '../wording.ts';
import { warnOfColumns } from './guard-rails.ts';
import type { Population } from './population.ts';
import { rowSource } from './row-source.ts';
import type { Sample } from './sample.ts';
import { survey } from './survey.ts';
import { type Vocabulary, readVocabulary } from './vocabulary.ts';

/** A table made ready to learn from. Rows are known by their number in `source`. */
export interface Dataset extends Split {
  target: Target;
  objective: Objective;
  /** The columns that the features are made from. */
  inputs: Column[];
  encoding: FeatureEncoding[];
  source: RowSource;
  sample: Sample;
  /** The model's `baseline` column, if it names one. */
  forecasts?: Float64Array;
}

/** Makes one pass over the rows, and one over each text column. */
export async function readDataset(
  session: Session,
  model: ModelSpec,
  { rows, features }: { rows: Population; features: Column[] },
  { warn }: Task,
): Promise<Dataset> {
  const vocabularies = new Map<string, Vocabulary>();
  for (const { name } of features.filter((column) => kindOf(column) === 'text')) {
    vocabularies.set(name, await readVocabulary(session, (rows.training ?? rows).sql, name));
  }
  const offered = features.flatMap((c) => encodingsOf(c, vocabularies.get(c.name)?.categories));
  const found = survey(offered.map(featureSql), rows.count);
  const readers: Reader[] = [found];
  let forecasts: Float64Array | undefined;
  if (model.baseline !== undefined) {
    forecasts = new Float64Array(rows.count);
    readers.push(collector(quoteName(model.baseline), forecasts));
  }
  const split = await locatedAt(model.locate('split'), () => readSplit(session, rows, readers));
  checkSizes(model, split.trainRows.length, split.testRows.length);
  if (rows.task !== 'regression') checkClasses(model, split, rows.classes, warn);

  const varying = <T>(all: T[]): T[] => all.filter((_, feature) => found.varies[feature]);
  const encoding = varying(offered);
  const batch = { rows: found.sample.rows, columns: varying(found.sample.columns) };
  const { task, target, targetType, classes } = rows;
  const dataset = {
    ...split,
    target: { task, target, targetType, classes },
    objective: objectiveOf(rows),
    inputs: features.filter(({ name }) => encoding.some(({ column }) => column === name)),
    encoding,
    source: rowSource(session, rows, encoding, batch),
    sample: { batch, rows: found.sampled },
    forecasts,
  };
  warnOfColumns(features, { ...dataset, vocabularies }, warn);
  if (encoding.length > 0) return dataset;
  throw new MedallionError(
    'data',
    `Every column of ${model.name} is constant or an id, so there is nothing to learn from.`,
    { location: model.locate('features') },
  );
}

function checkSizes(model: ModelSpec, train: number, test: number): void {
  if (train > 0 && test > 0) return;
  const { test_where, time } = model.split;
  const byShare = time === undefined ? 'use more rows' : `use rows with more values of "${time}"`;
  const fix = test_where === undefined ? `Change "test", or ${byShare}.` : 'Change "test_where".';
  const empty = train === 0 ? 'training' : 'test';
  throw new MedallionError(
    'data',
    `The split leaves no ${empty} rows out of ${withCommas(train + test)}. ${fix}`,
    { location: model.locate('split', 'test_where') },
  );
}

function checkClasses(
  model: ModelSpec,
  { targets, trainRows, testRows }: Split,
  classes: string[],
  warn: Task['warn'],
): void {
  const isOneClass = (rows: Uint32Array): boolean =>
    rows.every((row) => targets[row] === targets[rows[0]!]);
  if (isOneClass(trainRows)) {
    throw oneClassOnly(model, 'every training row', classes[targets[trainRows[0]!]!]!);
  }
  if (isOneClass(testRows)) {
    warn('The test rows are all of one class, so AUC cannot be measured. Test on more rows.');
  }
}
