/**
 * What keeps tables, models and scores up to date through a rename. Their fingerprints hold names,
 * so each is worked out with the old name and with the new. The project file may have either,
 * since another environment or checkout may have rewritten it already.
 */
import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../../core/errors.ts';
import { amended } from '../../lakehouse/amendments.ts';
import { parseDefinition, statementsOf } from '../../lakehouse/build/definition.ts';
import { sparkDefinition, sparkStatementsOf } from '../../lakehouse/build/spark-definition.ts';
import { sameName } from '../../lakehouse/catalog.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { editSql, sqlAt, type MappedSql } from '../../lakehouse/query/mapped-sql.ts';
import { renamedTable, renamingEdits, type Renaming } from '../../lakehouse/query/rename-in-sql.ts';
import { fingerprinted, TABLE_RULES } from '../../project/fingerprint.ts';
import { scoreSpecOf, type TableSpec } from '../../project/project.ts';
import type { Services } from '../../registry/services.ts';
import { recipeOf } from '../../registry/train-version.ts';
import type { Journal } from './journal.ts';
import { withNewName } from './stored-names.ts';

type Stores = Pick<Services, 'project' | 'lakehouse'>;

const reversed = ({ from, to }: Renaming): Renaming => ({ from: to, to: from });

export async function recipesThrough(
  { project }: Stores,
  session: Session,
  renaming: Renaming,
): Promise<Journal['recipes']> {
  const recipes: Journal['recipes'] = [];
  for (const model of project.models.values()) {
    const recipe = async (way: Renaming) =>
      recipeOf(await withNewName(session, model, way), project);
    const both = await unlessUnreadable(async () => ({
      before: await recipe(reversed(renaming)),
      after: await recipe(renaming),
    }));
    if (both && both.before !== both.after) recipes.push(both);
  }
  return recipes;
}

export async function amendmentsThrough(
  { project, lakehouse }: Stores,
  session: Session,
  renaming: Renaming,
): Promise<Journal['amendments']> {
  const amendments: Journal['amendments'] = [];
  const namesOf = (name: string) => ({
    stored: lakehouse.table(renamedTable(name, reversed(renaming)) ?? name),
    table: renamedTable(name, renaming) ?? name,
  });

  for (const spec of project.tables.values()) {
    if (spec.kind === 'delta') continue;
    const { stored, table } = namesOf(spec.name);
    const hashed = (way: Renaming) => unlessUnreadable(() => hashedParts(session, spec, way));
    const [before = [], after = []] = [await hashed(reversed(renaming)), await hashed(renaming)];
    for (const [index, value] of after.entries()) {
      if (isDeepStrictEqual(value, before[index]) || !(await stored.exists())) continue;
      amendments.push({ table, value, standsFor: await amended(stored, before[index]) });
    }
  }
  for (const model of project.models.values()) {
    const { stored, table } = namesOf(scoreSpecOf(model).into);
    const note = (await stored.exists()) ? await stored.latestNote() : undefined;
    if (!note) continue;
    const current = await amended(stored, note);
    const standsFor = await withNewName(session, current, renaming, scoreSpecOf(model).table);
    if (!isDeepStrictEqual(standsFor, current)) amendments.push({ table, value: note, standsFor });
  }
  return amendments;
}

/** The parts of a table's fingerprint that can hold names, as they are after a renaming. */
async function hashedParts(session: Session, spec: TableSpec, way: Renaming): Promise<unknown[]> {
  const isSpark = spec.engine === 'spark';
  const rewritten = async (sql: MappedSql, over?: string): Promise<string> =>
    editSql(sql, await renamingEdits(session, { sql, over, isSpark }, way)).text;
  const renamed = { ...spec, expect: [...spec.expect], kmeans: { ...spec.kmeans } };
  if (renamed.kind === 'sql') {
    renamed.sql = { text: await rewritten(renamed.sql), locate: () => spec.locate() };
  }
  for (const [index, rule] of spec.expect.entries()) {
    renamed.expect[index] = {
      ...rule,
      check: await rewritten(sqlAt(rule.check, undefined), spec.name),
    };
  }
  for (const [column, rule] of Object.entries(spec.kmeans)) {
    const centres_from = rule.centres_from?.replace(/^.*(?=\.)/, (lender) =>
      sameName(lender, way.from) ? way.to : lender,
    );
    renamed.kmeans[column] = { ...rule, centres_from };
  }

  const statements = isSpark
    ? sparkStatementsOf(sparkDefinition(renamed))
    : statementsOf(await parseDefinition(session, renamed));
  const texts = statements.map(({ tokens, source }) =>
    tokens.map(({ start, end }) => source.text.slice(start, end)),
  );
  return [fingerprinted(renamed, TABLE_RULES), ...texts];
}

/** What cannot be read was not up to date before the rename either. */
async function unlessUnreadable<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof MedallionError && error.reason !== 'cancelled') return undefined;
    throw error;
  }
}
