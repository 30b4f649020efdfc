/** Chooses the least work that is proven to give the same table as a full build. */
import { isDeepStrictEqual } from 'node:util';
import type { Column } from '../../../protocol/tables.ts';
import { counted } from '../../../protocol/views-format.ts';
import { findColumn } from '../../columns.ts';
import { partitionKey } from '../../delta/partition-values.ts';
import { scanSql } from '../../delta/scan.ts';
import { storedColumns } from '../../delta/write.ts';
import { sqlAt, type MappedSql } from '../../query/mapped-sql.ts';
import { tableReferences } from '../../query/references.ts';
import { explainErrors } from '../../query/sql-errors.ts';
import type { Statement } from '../../query/statement.ts';
import { bindDefinedQuery } from '../definition.ts';
import { bindRules, hasRules, type Rules } from '../rules.ts';
import type { Build } from '../write-rows.ts';
import { NeedsFullBuild } from './full-build.ts';
import {
  changeBetween,
  changeOfReference,
  hasChanged,
  lastBuildOf,
  requireChangedFiles,
  type InputChange,
  type LastBuild,
} from './last-build.ts';
import { MERGE_COLUMNS } from './merge.ts';
import { bindToParts } from './partial-query.ts';
import { touchedPartitions, type Driver, type TouchedPartitions } from './partitions.ts';
import { shapeOf } from './query-shape.ts';
import { requireRepeatable } from './repeatable.ts';
import { requireStoredExactly } from './stored-rows.ts';

/** Rows that have yet to go through the table's rules. */
export interface Incoming {
  rows: MappedSql;
  columns: Column[];
  rules: Rules;
}

export type BuildPlan = Incoming & { reason: string } & (
    | { kind: 'full' }
    | { kind: 'append' | 'merge'; last: LastBuild }
    | { kind: 'partitions'; last: LastBuild; touched: TouchedPartitions }
  );

export async function planBuild(build: Build, { force }: { force: boolean }): Promise<BuildPlan> {
  try {
    if (!build.current) throw new NeedsFullBuild('it is the first build');
    if (force) throw new NeedsFullBuild('the build was forced');
    await requireRepeatableDefinition(build);
    const last = await lastBuildOf(build, build.current);
    await requireSameChecks(build, last);
    const { query } = build.definition;
    return await (query ? planQuery(build, last, query) : planLoadedRows(build, last));
  } catch (error) {
    if (!(error instanceof NeedsFullBuild)) throw error;
    const { binder, definition, loaded } = build;
    const rows = loaded
      ? sqlAt(await scanSql(binder.session, loaded), undefined)
      : await bindDefinedQuery(binder, definition);
    return { kind: 'full', reason: error.message, ...(await incoming(build, rows)) };
  }
}

async function requireRepeatableDefinition({ binder, spec, definition }: Build): Promise<void> {
  if (Object.keys(spec.kmeans).length > 0) throw new NeedsFullBuild('it has k-means columns');
  if (definition.query) await requireRepeatable(binder.session, definition.query, 'its query');
  for (const check of definition.checks) {
    await requireRepeatable(binder.session, check, 'an expectation');
  }
}

/** Earlier rows are not checked again, so what they were checked against must be the same. */
async function requireSameChecks(build: Build, last: LastBuild): Promise<void> {
  for (const reference of build.definition.checks.flatMap(tableReferences)) {
    if (hasChanged(await changeOfReference(build, last, reference))) {
      throw new NeedsFullBuild(`an expectation reads ${reference.name}, which changed`);
    }
  }
}

async function planLoadedRows(build: Build, last: LastBuild): Promise<BuildPlan> {
  if (!last.loaded || !build.loaded) throw new Error('A table with no query has loaded rows.');
  const change = await changeBetween('its source', last.loaded, build.loaded);
  await requireOnlyGains(change);
  const rows = await scanSql(build.binder.session, change.snapshot, { files: change.added });
  return planNewRows(build, last, sqlAt(rows, undefined), [change]);
}

async function planQuery(build: Build, last: LastBuild, query: Statement): Promise<BuildPlan> {
  const inputs: Driver[] = [];
  for (const reference of tableReferences(query)) {
    inputs.push({ reference, ...(await changeOfReference(build, last, reference)) });
  }
  const shape = shapeOf(query, {
    references: inputs.map(({ reference }) => reference),
    changed: inputs.filter(hasChanged).map(({ reference }) => reference),
    isPartitioned: build.spec.partition_by.length > 0,
  });
  const drivers = inputs.filter(({ reference }) => shape.drivers.includes(reference));
  if (shape.kind === 'aggregate') return planPartitions(build, last, query, drivers);

  for (const driver of drivers) await requireOnlyGains(driver);
  const parts = drivers.map(({ reference, added }) => ({ reference, files: added }));
  return planNewRows(build, last, await bindToParts(build.binder, query, parts), drivers);
}

async function requireOnlyGains(change: InputChange): Promise<void> {
  if (change.removed.length > 0) {
    throw new NeedsFullBuild(`rows of ${change.name} were changed or removed`);
  }
  await requireChangedFiles(change);
}

async function planNewRows(
  build: Build,
  last: LastBuild,
  rows: MappedSql,
  changes: readonly InputChange[],
): Promise<BuildPlan> {
  const found = await incomingAsBefore(build, last, rows);
  const names = [...new Set(changes.filter(hasChanged).map(({ name }) => name))];
  const reason = names.length > 0 ? `${names.join(' and ')} only gained rows` : 'no row is new';
  if (found.rules.identity.length === 0) return { kind: 'append', last, reason, ...found };

  requireStoredExactly(found.columns);
  const reserved = MERGE_COLUMNS.find((name) => findColumn(name, found.columns));
  if (reserved) throw new NeedsFullBuild(`it has a key and a column named "${reserved}"`);
  return { kind: 'merge', last, reason, ...found };
}

async function planPartitions(
  build: Build,
  last: LastBuild,
  query: Statement,
  drivers: readonly Driver[],
): Promise<BuildPlan> {
  const { binder, spec } = build;
  if (spec.partition_by.length === 0) {
    throw new NeedsFullBuild('its query aggregates, and it has no partition_by');
  }
  for (const driver of drivers) {
    if (driver.removed.length > 0 && driver.added.length === driver.snapshot.files.length) {
      throw new NeedsFullBuild(`all of ${driver.name} was rewritten`);
    }
    await requireChangedFiles(driver);
  }
  const noRows = drivers.map(({ reference }) => ({ reference, files: [] }));
  const found = await incomingAsBefore(build, last, await bindToParts(binder, query, noRows));
  if (hasRules(spec)) requireCountable(found, last);

  const table = last.snapshot;
  const touched = await touchedPartitions(binder, query, drivers, { table, ...found });
  const redone = new Set(touched.files.map((file) => partitionKey(table, file))).size;
  const reason = `it aggregates by partition, and ${counted(redone, 'earlier partition')} changed`;
  return { kind: 'partitions', last, touched, reason, ...found, rows: touched.rows };
}

/** The counts of the partitions that are redone are taken back, so all their rows must be stored. */
function requireCountable({ columns, rules }: Incoming, last: LastBuild): void {
  requireStoredExactly(columns);
  const key = rules.identity.map(({ name }) => name);
  if (key.length > 0 && !rules.partitionBy.every((name) => key.includes(name))) {
    throw new NeedsFullBuild('its key does not include its partition columns');
  }
  if (last.quality?.duplicate_rows !== 0) {
    throw new NeedsFullBuild('its query gives several rows for a key');
  }
}

async function incomingAsBefore(build: Build, last: LastBuild, rows: MappedSql): Promise<Incoming> {
  const found = await incoming(build, rows);
  if (isDeepStrictEqual(storedColumns(found.columns), last.snapshot.columns)) return found;
  throw new NeedsFullBuild('its columns changed');
}

async function incoming({ binder, spec, definition }: Build, rows: MappedSql): Promise<Incoming> {
  const columns = await explainErrors(rows, () => binder.session.columns(rows.text));
  return { rows, columns, rules: await bindRules(binder, spec, definition.checks, columns) };
}
