import { locatedAt, MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Objective, RowSource } from '../../learn/data.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Column } from '../../protocol/tables.ts';
import { kindOf } from '../column-kinds.ts';
import { type FeatureEncoding, encodingsOf, featureSql } from '../encoding.ts';
import { type Reader, collector, readTogether } from '../number-stream.ts';
import { type Split, readSplit, rowRange } from '../splits.ts';
import { type Target, objectiveOf, oneClassOnly } from '../target.ts';
import { withCommas } from '../wording.ts';
import { warnOfColumns } from './guard-rails.ts';
import type { Population } from './population.ts';
import { rowSource } from './row-source.ts';
import { type Sample, sampleWithin } from './sample.ts';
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
  /** For each input, the share of the training rows that lack it. */
  missing: Record<string, number>;
  /** What it was read from. */
  population: Population;
  features: Column[];
}

/** Enough to tell a share of missing values to a tenth of a point. */
const ROWS_FOR_MISSING_SHARES = 50_000;

/** Readies the encoding of the features, which is settled once `reader` has seen the rows. */
async function surveyFeatures(session: Session, rows: Population, features: Column[]) {
  const known = rows.training ?? rows;
  const vocabularies = new Map<string, Vocabulary>();
  for (const { name } of features.filter((column) => kindOf(column) === 'text')) {
    vocabularies.set(name, await readVocabulary(session, known.sql, name));
  }
  const offered = features.flatMap((c) => encodingsOf(c, vocabularies.get(c.name)?.categories));
  const found = survey(offered.map(featureSql), rows.count);

  function encoded(trainRows: Uint32Array) {
    const varying = <T>(all: T[]): T[] => all.filter((_, feature) => found.varies[feature]);
    const encoding = varying(offered);
    const batch = { rows: found.sample.rows, columns: varying(found.sample.columns) };
    const sample = { batch, rows: found.sampled };
    const inputs = features.filter(({ name }) => encoding.some(({ column }) => column === name));

    const some = sampleWithin(sample, trainRows, ROWS_FOR_MISSING_SHARES).batch;
    function missingShare(name: string): number {
      // A rare category has no code either, but it is not missing.
      const vocabulary = vocabularies.get(name);
      if (vocabulary) return 1 - vocabulary.present / known.count;
      const values = some.columns[encoding.findIndex(({ column }) => column === name)]!;
      return values.reduce((sum, value) => sum + Number(Number.isNaN(value)), 0) / (some.rows || 1);
    }
    const missing = Object.fromEntries(inputs.map(({ name }) => [name, missingShare(name)]));
    return { inputs, encoding, sample, missing, source: rowSource(session, rows, encoding, batch) };
  }
  return { reader: found, vocabularies, encoded };
}

/** The same rows, with all of them to learn from. */
export async function datasetOfAllRows(session: Session, dataset: Dataset): Promise<Dataset> {
  const rows = { ...dataset.population, training: undefined };
  const { reader, encoded } = await surveyFeatures(session, rows, dataset.features);
  await readTogether(session, rows, [reader]);
  const trainRows = rowRange(0, rows.count);
  return { ...dataset, ...encoded(trainRows), trainRows, testRows: new Uint32Array() };
}

/** Makes one pass over the rows, and one over each text column. */
export async function readDataset(
  session: Session,
  model: ModelSpec,
  { rows, features }: { rows: Population; features: Column[] },
  { warn }: Task,
): Promise<Dataset> {
  const { reader, vocabularies, encoded } = await surveyFeatures(session, rows, features);
  const readers: Reader[] = [reader];
  let forecasts: Float64Array | undefined;
  if (model.baseline !== undefined) {
    forecasts = new Float64Array(rows.count);
    readers.push(collector(quoteName(model.baseline), forecasts));
  }
  const split = await locatedAt(model.locate('split'), () => readSplit(session, rows, readers));
  checkSizes(model, split);
  if (rows.task !== 'regression') checkClasses(model, split, rows.classes, warn);

  const { task, target, targetType, classes } = rows;
  const dataset = {
    ...split,
    ...encoded(split.trainRows),
    target: { task, target, targetType, classes },
    objective: objectiveOf(rows),
    forecasts,
    population: rows,
    features,
  };
  warnOfColumns(features, { ...dataset, vocabularies }, warn);
  if (dataset.encoding.length > 0) return dataset;
  throw new MedallionError(
    'data',
    `Every column of ${model.name} is constant or an id, so there is nothing to learn from.`,
    { location: model.locate('features') },
  );
}

function checkSizes(model: ModelSpec, { trainRows, testRows, targets }: Split): void {
  if (trainRows.length > 0 && testRows.length > 0) return;
  const empty = trainRows.length === 0 ? 'training' : 'test';
  throw new MedallionError(
    'data',
    `The split leaves no ${empty} rows out of ${withCommas(targets.length)}. ${howToFillSplit(model, empty)}`,
    { location: model.locate('split', 'test_where') },
  );
}

function howToFillSplit({ split }: ModelSpec, empty: 'training' | 'test'): string {
  const { test_where, time, group, gap } = split;
  const shorten = gap && empty === 'training' ? ' A shorter "gap" may also do.' : '';
  if (test_where !== undefined) {
    const why =
      group && empty === 'training' ? ' A group that has a test row is not learned from.' : '';
    return `Change "test_where".${why}${shorten}`;
  }
  const scarce = group?.join('", "') ?? time;
  const more = scarce === undefined ? 'more rows' : `rows with more values of "${scarce}"`;
  return `Change "test", or use ${more}.${shorten}`;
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
