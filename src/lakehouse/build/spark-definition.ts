/** All that can be known of a table with `engine: spark` while the cluster is out of reach. */
import { digestOf } from '../../core/digest.ts';
import { locatedAt, MedallionError } from '../../core/errors.ts';
import type { TableSpec } from '../../project/project.ts';
import { findSourceFiles } from '../ingest/source-files.ts';
import type { Binder } from '../query/binder.ts';
import { sqlAt } from '../query/mapped-sql.ts';
import { readSparkSql, type SparkStatement } from '../query/spark-statement.ts';
import { isToken } from '../query/tokens.ts';
import { CLOCK_CALLS, contentOf, settingsOf, wordsOf } from './fingerprint.ts';

export interface SparkDefinition {
  /** Unset unless the table has `sql`. */
  query?: SparkStatement;
  checks: SparkStatement[];
}

export function sparkDefinition(spec: TableSpec): SparkDefinition {
  if (Object.keys(spec.kmeans).length > 0) {
    throw new MedallionError(
      'project',
      `Spark does not add k-means columns. Move kmeans to a table that selects from ${spec.name}.`,
      { location: spec.locate('kmeans') },
    );
  }
  return {
    query: spec.kind === 'sql' ? readSparkSql(spec.sql) : undefined,
    checks: spec.expect.map(({ check }, index) =>
      readSparkSql(sqlAt(check, spec.locate('expect', index, 'check'))),
    ),
  };
}

export function sparkStatementsOf({ query, checks }: SparkDefinition): SparkStatement[] {
  return query ? [query, ...checks] : checks;
}

/** Whether a table reads something of which only the cluster can say if it has changed. */
export function readsBeyondProject(spec: TableSpec): boolean {
  return sparkStatementsOf(sparkDefinition(spec)).some(({ others }) => others.length > 0);
}

function readsClock({ tokens }: SparkStatement): boolean {
  return tokens.some(({ kind, value }, at) => {
    if (kind !== 'word') return false;
    const isCalled = isToken(tokens[at + 1], '(');
    if (value === 'curdate') return isCalled;
    if (value === 'unix_timestamp') return isCalled && isToken(tokens[at + 2], ')');
    return CLOCK_CALLS.has(value) && (isCalled || /^(current_|local)/.test(value));
  });
}

/** As `fingerprintOf`, it also fixes in the binder the versions that the build then reads. */
export async function sparkFingerprint(binder: Binder, spec: TableSpec): Promise<string> {
  const parts: unknown[] = [spec.engine, await settingsOf(binder, spec)];
  if (spec.kind === 'source') {
    const { source, options } = spec;
    const files = await locatedAt(spec.locate('source'), () =>
      findSourceFiles(binder.session, binder.lakehouse.project.folder, source),
    );
    parts.push(
      source,
      options,
      files.map(({ name, etag, stamp }) => [name, etag ?? stamp]),
    );
  }
  for (const statement of sparkStatementsOf(sparkDefinition(spec))) {
    const { source, tables } = statement;
    parts.push(await wordsOf(binder, spec, statement));
    if (readsClock(statement)) parts.push(performance.timeOrigin + performance.now());
    for (const { name, asOf, start } of tables) {
      const location = source.locate(start) ?? spec.locate();
      const { snapshot } = await locatedAt(location, () => binder.snapshot(name, asOf));
      parts.push(await contentOf(snapshot));
    }
  }
  return digestOf(parts);
}
