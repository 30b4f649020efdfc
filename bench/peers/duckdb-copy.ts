/** Copies a CSV to Parquet with nothing but DuckDB and its defaults. */
import { DuckDBInstance } from '@duckdb/node-api';

const [csv = '', parquet = ''] = process.argv.slice(2);
const connection = await (await DuckDBInstance.create()).connect();
await connection.run('COPY (FROM read_csv($csv)) TO $parquet (FORMAT parquet)', { csv, parquet });
