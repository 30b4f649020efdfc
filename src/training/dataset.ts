import { locatedAt, MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Objective, RowBatch, RowSource } from '../learn/data.ts';
import type { Fold, RowOrder } from '../learn/splits/partition.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from './column-kinds.ts';
import { type FeatureEncoding, encodingsOf, featureSql } from './encoding.ts';
import { columnWarnings } from './guard-rails.ts';
import { type LabelledRows, inWords } from './population.ts';
import { readRowOrder } from './row-order.ts';
import { rowSource } from './row-source.ts';
import { type Sample, sampleWithin } from './sample.ts';
import { rowRange, splitByShare } from './splits.ts';
import { survey } from './survey.ts';
import { type Target, objectiveOf, oneClassOnly } from './target.ts';
import { type Vocabulary, readVocabulary } from './vocabulary.ts';

/** A table made ready to learn from. Rows are known by their number in `source`. */
export interface Dataset {
  target: Target;
  objective: Objective;
  /** The columns that the features are made from. */
  inputs: Column[];
  encoding: FeatureEncoding[];
  source: RowSource;
  targets: Float64Array;
  order: RowOrder;
  trainRows: Uint32Array;
  testRows: Uint32Array;
  sample: Sample;
}

const EVIDENCE_ROWS = 20_000;

/** Makes one pass over the rows, and one over each text column. */
export async function readDataset(
  session: Session,
  model: ModelSpec,
  { rows, features }: { rows: LabelledRows; features: Column[] },
  task: Task,
): Promise<Dataset> {
  if (rows.training) checkSizes(model, rows.training.count, rows.count - rows.training.count);
  const vocabularies = new Map<string, Vocabulary>();
  for (const { name } of features.filter((column) => kindOf(column) === 'text')) {
    vocabularies.set(name, await readVocabulary(session, (rows.training ?? rows).sql, name));
  }
  const offered = features.flatMap((c) => encodingsOf(c, vocabularies.get(c.name)?.categories));
  const found = survey(offered.map(featureSql), rows.count);
  const { targets, ...order } = await locatedAt(model.locate('split'), () =>
    readRowOrder(session, rows, [found]),
  );
  const { trainRows, heldRows: testRows } = splitOf(rows, order);
  checkSizes(model, trainRows.length, testRows.length);

  const { task: kind, target: name, targetType, classes } = rows;
  const target = { task: kind, target: name, targetType, classes };
  const objective = objectiveOf(target);
  const isOneClass = (part: Uint32Array): boolean =>
    kind !== 'regression' && part.every((row) => targets[row] === targets[part[0]!]);
  if (isOneClass(trainRows)) {
    throw oneClassOnly(model, 'every training row', classes[targets[trainRows[0]!]!]!);
  }
  if (isOneClass(testRows)) {
    task.warn('The test rows are all of one class, so AUC cannot be measured. Test on more rows.');
  }

  const varying = <T>(all: T[]): T[] => all.filter((_, feature) => found.varies[feature]);
  const encoding = varying(offered);
  const batch: RowBatch = { rows: found.sample.rows, columns: varying(found.sample.columns) };
  const sample = { batch, rows: found.sampled };
  const evidence = sampleWithin(sample, trainRows, EVIDENCE_ROWS);
  const facts = { encoding, vocabularies, evidence, targets, objective, tableRows: rows.count };
  for (const column of features) columnWarnings(column, facts).forEach(task.warn);
  if (encoding.length === 0) {
    throw new MedallionError(
      'data',
      `Every column of ${model.name} is constant or an id, so there is nothing to learn from.`,
      { location: model.locate('features') },
    );
  }

  const inputs = features.filter((input) => encoding.some(({ column }) => column === input.name));
  const source = rowSource(session, rows, encoding, batch);
  return {
    target,
    objective,
    inputs,
    encoding,
    source,
    targets,
    order,
    trainRows,
    testRows,
    sample,
  };
}

function splitOf({ training, count, split }: LabelledRows, order: RowOrder): Fold {
  if (!training) return splitByShare(order, split);
  return { trainRows: rowRange(0, training.count), heldRows: rowRange(training.count, count) };
}

function checkSizes(model: ModelSpec, train: number, test: number): void {
  if (train > 0 && test > 0) return;
  const { test_where, time } = model.split;
  const byShare = time === undefined ? 'use more rows' : `use rows with more values of "${time}"`;
  throw new MedallionError(
    'data',
    `The split leaves no ${train === 0 ? 'training' : 'test'} rows out of ${inWords(train + test)}. ` +
      (test_where === undefined ? `Change "test", or ${byShare}.` : 'Change "test_where".'),
    { location: model.locate('split', 'test_where') },
  );
}
