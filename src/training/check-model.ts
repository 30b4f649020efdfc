import { MedallionError } from '../core/errors.ts';
import { suggest } from '../core/suggest.ts';
import { columnNamed } from '../lakehouse/columns.ts';
import type { KeyPath, ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import { type ModelTask, TASK_METRICS } from '../protocol/training.ts';
import { kindOf } from './column-kinds.ts';

/** Medallion adds it to Bronze tables, and it says nothing of the rows themselves. */
export const FILE_COLUMN = '_file';

/** The columns that a model names, spelt as the table spells them. */
export interface ModelColumns {
  target: Column;
  key: Column[];
  features: Column[];
  /** Columns that would be features, but for their types. */
  unusable: Column[];
}

export function refuse(model: ModelSpec, path: KeyPath, message: string): never {
  throw new MedallionError('project', message, { location: model.locate(...path) });
}

/** Everything about a model that can be judged without reading a row. */
export function checkModel(model: ModelSpec, columns: Column[]): ModelColumns {
  const named = (name: string, ...path: KeyPath): Column =>
    columnNamed(name, columns, model.table, { location: model.locate(...path) });
  const allNamed = (setting: 'key' | 'exclude' | 'features'): Column[] =>
    (model[setting] ?? []).map((name, index) => named(name, setting, index));

  const target = named(model.target, 'target');
  const key = allNamed('key');
  const excluded = allNamed('exclude');
  const listed = allNamed('features');
  checkTask(model, target);
  if (key.includes(target)) refuse(model, ['key'], `The target "${target.name}" cannot be a key.`);
  if (model.split.time !== undefined) checkTime(model, named(model.split.time, 'split', 'time'));
  const group = (model.split.group ?? []).map((name, index) =>
    named(name, 'split', 'group', index),
  );
  checkGroup(model, group, target);
  if (model.baseline !== undefined) checkBaseline(model, named(model.baseline, 'baseline'), target);

  listed.forEach((column, index) => {
    const role = column === target ? 'the target' : key.includes(column) ? 'a key' : undefined;
    const fault = role ?? (kindOf(column) ? undefined : `of type ${column.type}`);
    if (fault === undefined) return;
    const message = `"${column.name}" is ${fault}, so it cannot be a feature. Take it off the list.`;
    refuse(model, ['features', index], message);
  });

  // The name of a group teaches nothing about the new groups that the model is tested on.
  const ordinary = columns.filter(
    (column) => column.name !== FILE_COLUMN && !group.includes(column),
  );
  const offered = model.features ? [...new Set(listed)] : ordinary;
  const wanted = offered.filter((column) => ![target, ...key, ...excluded].includes(column));
  const features = wanted.filter(kindOf);
  if (features.length === 0) {
    refuse(
      model,
      ['features'],
      `${model.name} has no column left to learn from in ${model.table}.`,
    );
  }
  return { target, key, features, unusable: wanted.filter((column) => !kindOf(column)) };
}

function checkGroup(model: ModelSpec, group: Column[], target: Column): void {
  if (model.split.group?.length === 0) {
    refuse(model, ['split', 'group'], '"group" names no column. Name one, or remove it.');
  }
  const unfit = group.find((column) => column === target || !kindOf(column));
  if (!unfit) return;
  const fault = unfit === target ? 'the target' : `of type ${unfit.type}`;
  refuse(
    model,
    ['split', 'group'],
    `"${unfit.name}" is ${fault}, so rows cannot be grouped by it. Name a column such as a customer's id.`,
  );
}

/** A classifier is known to be binary only once its target has been read. */
export function checkDecision(model: ModelSpec, task: ModelTask): void {
  const setting = model.threshold === undefined ? model.calibrate && 'calibrate' : 'threshold';
  if (task === 'binary' || !setting) return;
  refuse(
    model,
    [setting],
    `"${setting}" needs a model with two classes, and ${model.name} is a ${task} model. Remove it.`,
  );
}

function checkTask(model: ModelSpec, target: Column): void {
  const kind = kindOf(target);
  const regression = model.task === 'regression';
  if (regression ? kind !== 'number' : kind === undefined) {
    const fix = kind ? 'Cast it to a number, or use task: classification.' : 'Choose another.';
    const message = `The target "${target.name}" is of type ${target.type}, unfit for ${model.task}.`;
    refuse(model, ['target'], `${message} ${fix}`);
  }

  const onlyFor = (task: string, path: KeyPath): never =>
    refuse(model, path, `"${path.at(-1)}" is only for ${task}. Remove it.`);
  if (regression && model.positive !== undefined) onlyFor('classification', ['positive']);
  if (!regression && model.tolerance !== undefined) onlyFor('regression', ['tolerance']);
  if (!regression && model.baseline !== undefined) onlyFor('regression', ['baseline']);
  const weighted = model.learners?.find(({ settings }) => settings.class_weight);
  if (regression && weighted)
    onlyFor('classification', ['learners', weighted.name, 'class_weight']);

  checkDecision(model, regression ? 'regression' : 'binary');
  chosenMetric(model, regression ? 'regression' : 'binary');
}

function checkTime(model: ModelSpec, column: Column): void {
  const kind = kindOf(column);
  if (kind === 'number' || kind === 'date' || kind === 'timestamp') return;
  refuse(
    model,
    ['split', 'time'],
    `"${column.name}" is of type ${column.type}. Cast it to a date, a timestamp or a number.`,
  );
}

function checkBaseline(model: ModelSpec, column: Column, target: Column): void {
  if (kindOf(column) === 'number' && column !== target) return;
  const fault = column === target ? 'the target' : `of type ${column.type}`;
  refuse(
    model,
    ['baseline'],
    `"${column.name}" is ${fault}. Name a column of numbers that forecast the target.`,
  );
}

const DEFAULT_METRICS = { regression: 'rmse', binary: 'auc', multiclass: 'log_loss' };

/** The name of the metric that picks the best run. */
export function chosenMetric(model: ModelSpec, task: ModelTask): string {
  const metric = model.metric ?? DEFAULT_METRICS[task];
  const known: readonly string[] = TASK_METRICS[task];
  if (!known.includes(metric)) {
    const kind = task === 'multiclass' ? task : model.task;
    refuse(model, ['metric'], `"${metric}" is not a ${kind} metric. ${suggest(metric, known)}`);
  }
  if (metric === 'within_tolerance' && model.tolerance === undefined) {
    refuse(
      model,
      ['metric'],
      'within_tolerance needs the error to allow. Add "tolerance: 1", say.',
    );
  }
  return metric;
}
