import { rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { temporaryFolder } from '../../core/drafts.ts';
import { quoteText } from '../../core/sql-text.ts';
import { openDatabase, Session } from '../../lakehouse/duckdb.ts';
import { escapeGlob } from '../../lakehouse/storage/escape-glob.ts';
import { HttpError, tooLarge } from '../http.ts';
import { exactTextSql } from './cell-sql.ts';
import { badInput, checkRowCount, frameOf, type Frame } from './frame.ts';

/** Parquet is compressed, so the size of the body says little of what it holds. */
const MOST_UNPACKED_BYTES = 256 * 2 ** 20;

/** DuckDB reads Parquet only from a file. */
export async function parquetFrame(body: Buffer): Promise<Frame> {
  const folder = temporaryFolder('request');
  const database = await openDatabase({}, { maxBytes: 2 * MOST_UNPACKED_BYTES, maxThreads: 1 });
  try {
    const file = path.join(folder, 'rows.parquet');
    await writeFile(file, body);
    using session = await Session.open(database);
    return await readFrame(session, `FROM read_parquet(${quoteText(escapeGlob(file))})`);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    throw badInput('The body is not a whole Parquet file. Write it with DataFrame.to_parquet().');
  } finally {
    database.closeSync();
    await rm(folder, { recursive: true, force: true });
  }
}

async function readFrame(session: Session, file: string): Promise<Frame> {
  const rows = await session.count(file);
  checkRowCount(rows);
  const columns = await session.columns(file);
  const texts = columns.map(exactTextSql);
  const sizes = texts.map((text) => `sum(16 + coalesce(strlen(${text}), 0))`);
  const { bytes } = await session.row<{ bytes: bigint | null }>(
    `SELECT list_sum([${sizes.join(', ')}]) AS bytes ${file}`,
  );
  if (Number(bytes) > MOST_UNPACKED_BYTES) {
    throw tooLarge(`The request unpacks to over ${MOST_UNPACKED_BYTES / 2 ** 20} MB. Split it.`);
  }
  const cells = await session.cells(`SELECT ${texts.join(', ')} ${file}`);
  const names = columns.map(({ name }) => name);
  return frameOf(rows, names, (at) => cells[at] ?? []);
}
