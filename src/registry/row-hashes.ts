/**
 * Hashes of the rows that a version learned from. They are kept beside its model, so that its
 * rows can be recognised after their table is gone.
 */
import { mkdir, readFile, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { digestOf } from '../core/digest.ts';
import { draftIn } from '../core/drafts.ts';
import { errorCode, MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { readParquetSql } from '../lakehouse/ingest/rows/read-sql.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import { originRows } from '../training/splits.ts';
import { readStored, writeStored } from '../training/stored-file.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { labelledRows, targetSql } from '../training/target.ts';

const FORMAT = 1;
/** DuckDB may change its hash in any release. This tells when it has. */
const HASH_PROBE = `SELECT hash(hash(1.5::DOUBLE, 'a text of over twelve letters', 'a', true, NULL), 7::BIGINT)::VARCHAR AS probe`;

/** SQL for the hashes of a row. Each is undefined where the rows lack one of its columns. */
export interface RowHashes {
  key?: string;
  inputs?: string;
  /** Null for a row whose label is not known. */
  label?: string;
}

/** A value reads the same in every type that the model would accept for it. */
function valueSql(column: Column): string {
  const [name, kind] = [quoteName(column.name), kindOf(column)];
  if (kind === 'date' || kind === 'timestamp') return `epoch_us(${name})`;
  return `${name}::${kind === 'number' ? 'DOUBLE' : 'VARCHAR'}`;
}

/** As text, since a double would round a long id. */
function keySql(column: Column): string {
  if (kindOf(column) !== 'number') return valueSql(column);
  const name = quoteName(column.name);
  if (column.type.includes('INT')) return `${name}::VARCHAR`;
  return `if(${name} = trunc(${name}), TRY_CAST(${name} AS HUGEINT)::VARCHAR, ${valueSql(column)}::VARCHAR)`;
}

export function rowHashes(model: StoredModel, columns: Column[]): RowHashes {
  function hashOf(names: string[], sqlOf: (column: Column) => string): string | undefined {
    const found = names.flatMap((name) => findColumn(name, columns) ?? []);
    const isWhole = names.length > 0 && found.length === names.length;
    return isWhole ? `hash(${found.map(sqlOf).join(', ')})` : undefined;
  }
  const target = findColumn(model.target, columns);
  const hasLabels =
    target && kindOf(target) === kindOf({ name: model.target, type: model.targetType });
  const label = `(${targetSql(model)})::DOUBLE`;
  return {
    key: hashOf(model.key, keySql),
    inputs: hashOf(
      model.inputs.map(({ name }) => name),
      valueSql,
    ),
    label: hasLabels ? `if(isfinite(${label}), hash(${label}), NULL)` : undefined,
  };
}

/** A sample stands for a table that a cluster learned from: all of it, but for the test rows. */
async function learnedRowsSql(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
): Promise<string> {
  const hashed = async (sql: string): Promise<string> => {
    const { key = '0::UBIGINT', inputs, label } = rowHashes(model, await session.columns(sql));
    return `SELECT ${key} AS key, ${inputs} AS inputs, ${label} AS label FROM (${sql})`;
  };
  const { sample, table, lookups, where, versions } = model.origin;
  if (sample === undefined) return hashed(await originRows(lakehouse, session, model, 'learned'));

  const { sql } = await lakehouse.read(session, table, { lookups, where, versions });
  const all = await hashed(labelledRows(sql, { name: model.target, type: model.targetType }));
  if (model.refit) return all;
  return `${all} EXCEPT ALL ${await hashed(await originRows(lakehouse, session, model, 'test'))}`;
}

/** A damaged file is simply made again. */
async function isIntact(file: string, index: string): Promise<boolean> {
  try {
    const stored = await readStored<{ rows_crc32: number }>(index, FORMAT);
    return stored !== undefined && stored.rows_crc32 === crc32(await readFile(file));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return false;
    if (error instanceof MedallionError && error.reason === 'data') return false;
    throw error;
  }
}

/** A relation with the `key`, `inputs` and `label` hashes of each row that the model learned from. */
export async function learnedHashes(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
  modelFolder: string,
): Promise<string> {
  const { origin, key, inputs, target, classes, refit } = model;
  const probe = await session.row(HASH_PROBE);
  // A logged model takes these from `medallion.yaml`, where they may change.
  const name = digestOf([origin, key, inputs, target, classes, refit, probe]).slice(0, 12);
  const folder = `${modelFolder}-rows`;
  const [file, index] = [path.join(folder, `${name}.parquet`), path.join(folder, `${name}.json`)];

  if (!(await isIntact(file, index))) {
    // In order, so that two processes write the very same bytes.
    const rows = `FROM (${await learnedRowsSql(lakehouse, session, model)}) ORDER BY ALL`;
    await mkdir(folder, { recursive: true });
    const draft = draftIn(folder);
    try {
      await session.run(
        `COPY (${rows}) TO ${quoteText(draft)} (FORMAT parquet, USE_TMP_FILE false)`,
      );
      const rows_crc32 = crc32(await readFile(draft));
      await rename(draft, file);
      await writeStored(index, FORMAT, { rows_crc32 });
    } finally {
      await rm(draft, { force: true });
    }
  }
  return `FROM ${readParquetSql(file)}`;
}
