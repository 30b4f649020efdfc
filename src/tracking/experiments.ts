import type { StateDatabase } from './database.ts';
import type { Entry, Lifecycle, MlflowExperiment, ViewType } from './entities.ts';
import { deleteEntry, entriesJson, putEntries } from './entries.ts';
import { checkLength, checkTags, LONGEST } from './limits.ts';
import { absent, AlreadyExistsError, invalid } from './refusals.ts';
import * as fields from './search/fields.ts';
import { findDocuments, inView, type Page, type Search } from './search/pages.ts';
import { Sql } from './search/sql.ts';
import { parseFilter, parseOrder } from './search/syntax.ts';

export interface ExperimentRow {
  id: number;
  lifecycle: Lifecycle;
  artifact_uri: string | null;
}

const EXPERIMENT_JSON = `json_object(
  'experiment_id', CAST(id AS TEXT), 'name', name,
  'artifact_location', coalesce(artifact_uri, 'mlflow-artifacts:/' || id),
  'lifecycle_stage', lifecycle, 'creation_time', created_at, 'last_update_time', updated_at,
  'tags', ${entriesJson('experiment_tags', 'experiments.id')})`;

const EXPERIMENTS: fields.Subject = {
  name: 'Experiments',
  attributes: {
    name: fields.column('name', fields.TEXT_OPERATORS),
    experiment_id: {
      ...fields.column('id', ['=', '!=', 'IN', 'NOT IN']),
      stored: (id) => String(experimentNumber(id)),
    },
    creation_time: fields.column('created_at', fields.NUMBER_OPERATORS),
    last_update_time: fields.column('updated_at', fields.NUMBER_OPERATORS),
  },
  families: { tags: fields.entryFamily('experiment_tags', 'experiments.id') },
};

export function experimentNumber(id: string): number {
  if (/^[-+]?\d{1,19}$/.test(id)) return Number(id);
  throw invalid(`Invalid experiment ID '${id}'. Experiment ID must be a valid integer.`);
}

function findExperiment(database: StateDatabase, id: string, only?: Lifecycle): ExperimentRow {
  const [row] = database.all<ExperimentRow>(
    'SELECT id, lifecycle, artifact_uri FROM experiments WHERE id = ?',
    experimentNumber(id),
  );
  if (row && row.lifecycle === (only ?? row.lifecycle)) return row;
  throw absent(`No Experiment with id=${id} exists`);
}

export function activeExperiment(database: StateDatabase, id: string): ExperimentRow {
  const row = findExperiment(database, id);
  if (row.lifecycle === 'active') return row;
  throw invalid(`The experiment ${id} must be in the 'active' state. Current state is deleted.`);
}

export function getExperiment(database: StateDatabase, id: string): MlflowExperiment {
  const [experiment] = database.documents<MlflowExperiment>(
    `SELECT ${EXPERIMENT_JSON} FROM experiments WHERE id = ?`,
    experimentNumber(id),
  );
  if (experiment) return experiment;
  throw absent(`No Experiment with id=${id} exists`);
}

/** A deleted experiment keeps its name, and so is found too. */
export function experimentNamed(
  database: StateDatabase,
  name: string,
): MlflowExperiment | undefined {
  const sql = `SELECT ${EXPERIMENT_JSON} FROM experiments WHERE name = ?`;
  return database.documents<MlflowExperiment>(sql, name)[0];
}

export function searchExperiments(
  database: StateDatabase,
  { filter, order_by, view_type, ...paging }: Search & { view_type?: ViewType },
): Page<MlflowExperiment> {
  const where = parseFilter(EXPERIMENTS, filter).map(({ condition }) => condition);
  const order = parseOrder(EXPERIMENTS, order_by);
  order.push(new Sql(order.length > 0 ? 'id DESC' : 'created_at DESC, id DESC'));
  return findDocuments(
    database,
    {
      select: EXPERIMENT_JSON,
      from: 'experiments',
      where: [...where, ...inView(view_type)],
      order,
    },
    paging,
    { usual: 1000, most: 50_000 },
  );
}

/** Returns its id. Clients put the artifacts of its runs at `artifact_location`, if it has one. */
export function createExperiment(
  database: StateDatabase,
  experiment: Pick<MlflowExperiment, 'name'> & Partial<MlflowExperiment>,
): string {
  const { name, artifact_location, tags = [] } = experiment;
  checkLength('artifact_location', artifact_location, LONGEST.artifactLocation);
  checkTags(tags, LONGEST.experimentTagValue);
  return database.transaction(() => {
    checkNewName(database, name);
    const { creation_time = Date.now() } = experiment;
    const { lastInsertRowid: id } = database.run(
      'INSERT INTO experiments (name, artifact_uri, created_at, updated_at) VALUES (?, ?, ?, ?)',
      ...[name, artifact_location, creation_time, experiment.last_update_time ?? creation_time],
    );
    putEntries(database, 'experiment_tags', Number(id), tags);
    return String(id);
  });
}

export function renameExperiment(database: StateDatabase, id: string, name: string): void {
  database.transaction(() => {
    const row = findExperiment(database, id);
    if (row.lifecycle !== 'active') throw invalid('Cannot rename a non-active experiment.');
    if (getExperiment(database, id).name !== name) checkNewName(database, name);
    const rename = 'UPDATE experiments SET name = ?, updated_at = ? WHERE id = ?';
    database.run(rename, name, Date.now(), row.id);
  });
}

/** Deletes or restores an experiment with all of its runs. Nothing is erased. */
export function setExperimentLifecycle(database: StateDatabase, id: string, to: Lifecycle): void {
  database.transaction(() => {
    const row = findExperiment(database, id, to === 'active' ? 'deleted' : 'active');
    const update = 'UPDATE experiments SET lifecycle = ?, updated_at = ? WHERE id = ?';
    database.run(update, to, Date.now(), row.id);
    database.run('UPDATE runs SET lifecycle = ? WHERE experiment_id = ?', to, row.id);
  });
}

export function setExperimentTag(database: StateDatabase, id: string, tag: Entry): void {
  checkTags([tag], LONGEST.experimentTagValue);
  database.transaction(() => {
    putEntries(database, 'experiment_tags', activeExperiment(database, id).id, [tag]);
  });
}

export function deleteExperimentTag(database: StateDatabase, id: string, key: string): void {
  database.transaction(() => {
    if (deleteEntry(database, 'experiment_tags', activeExperiment(database, id).id, key)) return;
    throw absent(`No tag with name: ${key} in experiment with id ${id}`);
  });
}

function checkNewName(database: StateDatabase, name: string): void {
  if (name.trim() === '') throw invalid(`Invalid experiment name: '${name}'`);
  checkLength('name', name, LONGEST.experimentName);
  if (experimentNamed(database, name)) {
    throw new AlreadyExistsError(`Experiment(name=${name}) already exists.`);
  }
}
