/** Every place in a project where a table can be named, and whose place it is. */
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Edit } from '../lakehouse/query/mapped-sql.ts';
import {
  renamedTable,
  renamingEdits,
  type Renaming,
  type UserSql,
} from '../lakehouse/query/rename-in-sql.ts';
import {
  scoreSpecOf,
  type KeyPath,
  type ModelSpec,
  type Project,
  type SqlText,
  type TableSpec,
} from '../project/project.ts';
import { inlineSql } from '../project/sql-source.ts';
import type { YamlSource } from '../project/yaml-source.ts';
import type { Dependent } from '../protocol/upkeep.ts';

/** A setting or a query that names the table, with the edits that would rename it there. */
export interface Mention {
  owner: Dependent;
  text: SqlText;
  edits: Edit[];
}

type Place = { owner: Dependent } & (
  | { kind: 'name'; at: KeyPath; value: string | undefined; suffix?: RegExp }
  | { kind: 'condition'; at: KeyPath; value: string | undefined; over: string; isSpark?: boolean }
  | { kind: 'query'; query: () => SqlText; isSpark?: boolean }
);

export async function mentionsOf(
  session: Session,
  project: Project,
  yaml: YamlSource,
  renaming: Renaming,
  task: Task,
): Promise<Mention[]> {
  const mentions: Mention[] = [];
  for (const place of placesIn(project)) {
    const { owner } = place;
    try {
      const text = place.kind === 'query' ? place.query() : settingAt(yaml, place.at, place.value);
      if (!text) continue;
      const edits =
        place.kind === 'name'
          ? nameEdits(text.text.replace(place.suffix ?? '', ''), renaming)
          : await renamingEdits(session, { ...place, sql: text } satisfies UserSql, renaming);
      if (edits.length > 0) mentions.push({ owner, text, edits });
    } catch (error) {
      if (!(error instanceof MedallionError) || error.reason === 'cancelled') throw error;
      task.warn(`A query of ${owner.name} cannot be read, so it was passed over. ${error.message}`);
    }
  }
  return mentions;
}

/** Each once. A table's own expectations do not make it its own dependent. */
export function dependentsIn(mentions: Mention[], table: string): Dependent[] {
  const owners = new Map(mentions.map(({ owner }) => [`${owner.kind} ${owner.name}`, owner]));
  owners.delete(`table ${table}`);
  return [...owners.values()];
}

function settingAt(yaml: YamlSource, at: KeyPath, value?: string): SqlText | undefined {
  // A default, such as the table to score, follows the setting that it comes from.
  return value === undefined || !yaml.valueAt(at) ? undefined : inlineSql(yaml, at, value);
}

function nameEdits(name: string, renaming: Renaming): Edit[] {
  const text = renamedTable(name, renaming);
  return text === undefined ? [] : [{ start: 0, end: name.length, text }];
}

function placesIn({ tables, models, dashboards, ask }: Project): Place[] {
  const asking = { kind: 'ask', name: 'Ask' } as const;
  return [
    ...[...tables.values()].flatMap(placesInTable),
    ...[...models.values()].flatMap(placesInModel),
    ...[...dashboards.values()].flatMap(({ name, charts }) =>
      charts.map(({ query }): Place => ({
        owner: { kind: 'dashboard', name },
        kind: 'query',
        query,
      })),
    ),
    ...(ask?.tables ?? []).map(({ name }, index): Place => ({
      owner: asking,
      kind: 'name',
      at: ['ask', 'tables', index],
      value: name,
    })),
    ...(ask?.examples ?? []).map(({ query }): Place => ({ owner: asking, kind: 'query', query })),
  ];
}

function placesInTable(spec: TableSpec): Place[] {
  const { name } = spec;
  const common = { owner: { kind: 'table', name }, isSpark: spec.engine === 'spark' } as const;
  return [
    ...(spec.kind === 'sql' ? [{ ...common, kind: 'query', query: () => spec.sql } as const] : []),
    ...spec.expect.map(({ check }, index): Place => {
      const at = ['tables', name, 'expect', index, 'check'];
      return { ...common, kind: 'condition', at, value: check, over: name };
    }),
    ...Object.entries(spec.kmeans).map(([column, { centres_from }]): Place => {
      const at = ['tables', name, 'kmeans', column, 'centres_from'];
      return { ...common, kind: 'name', at, value: centres_from, suffix: /\.[^.]*$/ };
    }),
  ];
}

function placesInModel(model: ModelSpec): Place[] {
  const owner = { kind: 'model', name: model.name } as const;
  const path = (...at: KeyPath): KeyPath => ['models', model.name, ...at];
  const name = (value: string | undefined, ...at: KeyPath): Place => {
    return { owner, kind: 'name', at: path(...at), value };
  };
  const condition = (value: string | undefined, over: string, ...at: KeyPath): Place => {
    return { owner, kind: 'condition', at: path(...at), value, over };
  };
  const { table, validate, serve } = model;
  const score = scoreSpecOf(model);
  return [
    name(table, 'table'),
    ...model.lookups.map((lookup, index) => name(lookup.table, 'lookups', index, 'table')),
    name(validate?.table, 'validate', 'table'),
    name(score.table, 'score', 'table'),
    name(score.into, 'score', 'into'),
    name(serve?.log, 'serve', 'log'),
    name(serve?.labels, 'serve', 'labels'),
    condition(model.where, table, 'where'),
    condition(model.split.test_where, table, 'split', 'test_where'),
    condition(validate?.where, validate?.table ?? table, 'validate', 'where'),
    condition(score.where, score.table, 'score', 'where'),
    condition(model.monitor?.where, score.table, 'monitor', 'where'),
  ];
}
