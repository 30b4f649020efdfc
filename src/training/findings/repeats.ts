/**
 * Reads which rows share a value. Of a large table it keeps all the rows of some values, since a
 * sample of rows would part most rows from their repeats.
 */
import { seededRandom } from '../../core/random.ts';
import type { RowBatch } from '../../learn/data.ts';
import { listedRows, pickRows } from '../../learn/row-batches.ts';
import type { Dataset } from '../data/dataset.ts';
import { sharedIndices } from '../data/sample.ts';
import type { Reader } from '../number-stream.ts';

/** Hashes are cut to what a double holds exactly. */
const HASH_RANGE = 2 ** 53;
/** However large the groups are, so many are kept, each with some of its rows. */
const MIN_VALUES = 500;

export interface Repeats {
  /** Rows of the dataset, ascending. */
  rows: Uint32Array;
  /** A number for each, which rows with the same value share. */
  ids: Float64Array;
  /** The number that was read `alongside` each. */
  values: Float64Array;
  /** The indices in `rows` of the training rows, and of the test rows. */
  train: Uint32Array;
  test: Uint32Array;
  /** The share of the distinct values that were kept. */
  share: number;
}

interface Sampling {
  /** SQL that gives a UBIGINT, or NULL for a row that belongs to no group. */
  hash: string;
  alongside?: string;
  /** Roughly how many values the hash has. */
  distinct: number;
  maxRows: number;
}

export function repeatsReader(
  { targets, trainRows, testRows }: Dataset,
  { hash, alongside = '0', distinct, maxRows }: Sampling,
): Reader & { repeats(): Repeats } {
  const wanted = maxRows / targets.length;
  const share = Math.min(1, Math.max(wanted, MIN_VALUES / distinct));
  const random = seededRandom(0);
  const kept = { rows: [] as number[], ids: [] as number[], values: [] as number[] };
  return {
    expressions: [`${hash} >> 11`, alongside],
    visit({ columns }, first) {
      columns[0]!.forEach((id, at) => {
        if (!(id < share * HASH_RANGE) || random() * share >= wanted) return;
        kept.rows.push(first + at);
        kept.ids.push(id);
        kept.values.push(columns[1]![at]!);
      });
    },
    repeats() {
      const rows = Uint32Array.from(kept.rows);
      const [train, test] = [sharedIndices(rows, trainRows), sharedIndices(rows, testRows)];
      const [ids, values] = [Float64Array.from(kept.ids), Float64Array.from(kept.values)];
      return { rows, ids, values, train, test, share };
    },
  };
}

export type GroupedRows = Repeats & { batch: RowBatch };

/** For a large table this takes a pass over the rows. */
export async function withFeatures(
  { sample, source }: Dataset,
  repeats: Repeats,
): Promise<GroupedRows> {
  const { rows } = repeats;
  if (sample.rows.length === source.rows)
    return { ...repeats, batch: pickRows(sample.batch, rows) };
  const columns = source.features.map(() => new Float64Array(rows.length));
  for await (const part of listedRows(source, rows)) {
    columns.forEach((column, at) =>
      column.set(part.columns[at]!.subarray(0, part.rows), part.first),
    );
  }
  return { ...repeats, batch: { rows: rows.length, columns } };
}

/** For each id among the training rows, the mean of what `valueOf` gives for its rows. */
export function trainingMeans(
  { rows, ids, train }: Repeats,
  valueOf: (row: number) => number,
): Map<number, number> {
  const means = new Map<number, number>();
  for (const [id, members] of Map.groupBy(train, (at) => ids[at]!)) {
    means.set(id, members.reduce((sum, at) => sum + valueOf(rows[at]!), 0) / members.length);
  }
  return means;
}

/**
 * How often the given test rows have another target than a training row with the same id, as a
 * share of how often any two rows differ. Near 0, an id settles the target.
 */
export function disagreement(
  { rows, ids, train }: Repeats,
  tested: Uint32Array,
  targets: Float64Array,
): number {
  const targetAt = (at: number): number => targets[rows[at]!]!;
  const known = new Map(Array.from(train, (at) => [ids[at]!, targetAt(at)]));
  const differing = tested.filter((at) => known.get(ids[at]!) !== targetAt(at)).length;
  const alike = Map.groupBy(train, targetAt);
  const byChance = tested.reduce(
    (sum, at) => sum + 1 - (alike.get(targetAt(at))?.length ?? 0) / train.length,
    0,
  );
  return differing / byChance;
}
