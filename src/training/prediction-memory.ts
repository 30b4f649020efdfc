import type { Session } from '../lakehouse/duckdb.ts';
import { outputCount } from '../learn/data.ts';
import type { StoredModel } from './stored-model.ts';
import { objectiveOf } from './target.ts';
import { withCommas } from './wording.ts';

/** A label and a period, and the sorted copies from which metrics and tallies are made. */
const BYTES_PER_ROW = 64;
/** Each output, and a copy of it. */
const BYTES_PER_OUTPUT = 16;

/** Sets memory aside for measuring a model on so many rows, or refuses. */
export function reserveForMeasuring(session: Session, model: StoredModel, rows: number): void {
  const bytes = rows * (BYTES_PER_ROW + BYTES_PER_OUTPUT * outputCount(objectiveOf(model)));
  session.reserve(bytes, {
    subject: `Measuring a model on ${withCommas(rows)} rows`,
    advice: 'pick fewer rows with "where"',
  });
}
