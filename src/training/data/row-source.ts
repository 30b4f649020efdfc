import type { Session } from '../../lakehouse/duckdb.ts';
import type { RowBatch, RowSource } from '../../learn/data.ts';
import { sliceRows } from '../../learn/row-batches.ts';
import { type FeatureEncoding, featureSql, toFeature } from '../encoding.ts';
import { type CountedRows, streamCounted } from '../number-stream.ts';

const BATCH_ROWS = 65_536;

/** Serves the rows from `sample` when that holds them all, and otherwise reads them each time. */
export function rowSource(
  session: Session,
  rows: CountedRows,
  encoding: FeatureEncoding[],
  sample: RowBatch,
): RowSource {
  let lastPass = Promise.resolve();

  async function* batches(): AsyncGenerator<RowBatch> {
    if (sample.rows === rows.count) {
      for (let start = 0; start < sample.rows; start += BATCH_ROWS) {
        yield sliceRows(sample, start, BATCH_ROWS);
      }
      return;
    }
    // A session streams one result at a time, so passes take turns.
    const earlier = lastPass;
    const { promise, resolve } = Promise.withResolvers<undefined>();
    lastPass = promise;
    try {
      await earlier;
      yield* streamCounted(session, rows, encoding.map(featureSql));
    } finally {
      resolve(undefined);
    }
  }

  return { features: encoding.map(toFeature), rows: rows.count, batches };
}
