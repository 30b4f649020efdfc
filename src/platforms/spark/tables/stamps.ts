import { SparkError } from '../connect/failures.ts';
import type { SparkSession } from '../connect/session.ts';

async function answerTo(spark: SparkSession, query: string): Promise<object[] | undefined> {
  try {
    return await spark.rows<object>(query);
  } catch (error) {
    if (error instanceof SparkError && error.reason === 'sql') return undefined;
    throw error;
  }
}

/** Changes with the names, sizes and times of the files that hold a relation's rows. */
function stampOfFiles(spark: SparkSession, relation: string): Promise<object[] | undefined> {
  const facts = ['file_path', 'file_size', 'file_modification_time'];
  return answerTo(
    spark,
    `SELECT string(bit_xor(xxhash64(*))) AS files
     FROM (SELECT DISTINCT ${facts.map((fact) => `_metadata.${fact}`).join(', ')} FROM ${relation})`,
  );
}

/** Changes whenever one of the cluster's tables does. A view or a database's table has no stamp. */
export async function stampOfTable(spark: SparkSession, table: string): Promise<unknown> {
  const history = await answerTo(spark, `DESCRIBE HISTORY ${table} LIMIT 1`);
  const [latest] = (history ?? []) as { version: number; timestamp: number }[];
  return latest ? [latest.version, latest.timestamp] : stampOfFiles(spark, table);
}
