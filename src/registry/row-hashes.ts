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
import { type Target, targetSql } from '../training/target.ts';
import type { RowHashes } from './learned-rule.ts';

const FORMAT = 1;
/** DuckDB may change its hash in any release. This tells when it has. */
const HASH_PROBE = `SELECT hash(hash(1.5::DOUBLE, 'a text of over twelve letters', 'a', true, NULL), 7::BIGINT)::VARCHAR AS probe`;

/** How an engine spells the parts of a row's hashes. */
export interface HashDialect {
  hash: (expressions: string[]) => string;
  input: (column: Column) => string;
  key: (column: Column) => string;
  /** A number, which is null for a label that is not known. */
  label: (target: Target) => string;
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

export const DUCKDB: HashDialect = {
  hash: (expressions) => `hash(${expressions.join(', ')})`,
  input: valueSql,
  key: keySql,
  label(target) {
    const label = `(${targetSql(target)})::DOUBLE`;
    return `if(isfinite(${label}), ${label}, NULL)`;
  },
};

export function rowHashes(model: StoredModel, columns: Column[], dialect: HashDialect): RowHashes {
  function hashOf(names: string[], sqlOf: (column: Column) => string): string | undefined {
    const found = names.flatMap((name) => findColumn(name, columns) ?? []);
    return names.length > 0 && found.length === names.length
      ? dialect.hash(found.map(sqlOf))
      : undefined;
  }
  const target = findColumn(model.target, columns);
  const hasLabels =
    target && kindOf(target) === kindOf({ name: model.target, type: model.targetType });
  return {
    key: hashOf(model.key, dialect.key),
    inputs: hashOf(
      model.inputs.map(({ name }) => name),
      dialect.input,
    ),
    label: hasLabels ? dialect.label(model) : undefined,
  };
}

async function learnedRowsSql(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
): Promise<string> {
  // A cluster learns from the whole table, even where only a sample of it was measured here.
  const whole = { ...model, origin: { ...model.origin, sample: undefined } };
  const sql = await originRows(lakehouse, session, whole, 'learned');
  const {
    key = '0::UBIGINT',
    inputs,
    label,
  } = rowHashes(model, await session.columns(sql), DUCKDB);
  return `SELECT ${key} AS key, ${inputs} AS inputs, ${label} AS label FROM (${sql})`;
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

/** A relation with the `key` and `inputs` hashes and the `label` of each row that the model learned from. */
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
  return `SELECT * FROM ${readParquetSql(file)}`;
}
