import type { AddFile } from './actions.ts';
import { orderingOf, type Ordering, type PredicateValue } from './orderings.ts';
import { partitionValue } from './partition-values.ts';
import { findField } from './schema.ts';
import { physicalName, type Snapshot } from './snapshot.ts';
import { statisticsOf, type FileStatistics } from './statistics.ts';

export interface ColumnPredicate {
  column: string;
  op: '=' | '<' | '<=' | '>' | '>=' | 'in' | 'is null' | 'is not null';
  /** One for a comparison, any number for `in`, none for the tests of null. */
  values: readonly PredicateValue[];
}

/** What is known of one column in one file. */
interface Extent {
  min: unknown;
  max: unknown;
  /** A partition value is the value itself, where statistics may be cut short. */
  exact: boolean;
  noNulls: boolean;
  onlyNulls: boolean;
}

/** Drops a file only on proof that none of its rows meets every predicate. */
export function filesThatMayMatch(
  snapshot: Snapshot,
  files: AddFile[],
  predicates: readonly ColumnPredicate[],
): AddFile[] {
  const tests = predicates.flatMap((predicate) => {
    const field = findField(snapshot.schema, predicate.column);
    if (!field || typeof field.type !== 'string' || field.type === 'variant') return [];
    const partitioned = snapshot.partitionColumns.includes(field.name);
    return {
      predicate,
      partitioned,
      name: physicalName(snapshot, field),
      ordering: orderingOf(field),
    };
  });
  if (tests.length === 0) return files;

  return files.filter((file) => {
    let statistics: FileStatistics | undefined;
    return tests.every(({ predicate, partitioned, name, ordering }) => {
      const extent = partitioned
        ? partitionExtent(partitionValue(file, name))
        : statisticsExtent((statistics ??= statisticsOf(file)), name);
      return mayMatch(predicate, extent, ordering);
    });
  });
}

function partitionExtent(value: string | null): Extent {
  return {
    min: value,
    max: value,
    exact: true,
    noNulls: value !== null,
    onlyNulls: value === null,
  };
}

function statisticsExtent(statistics: FileStatistics, name: string): Extent {
  const nulls = statistics.nullCount?.[name];
  return {
    min: statistics.minValues?.[name],
    max: statistics.maxValues?.[name],
    exact: false,
    noNulls: nulls === 0,
    onlyNulls: typeof nulls === 'number' && nulls === statistics.numRecords,
  };
}

function mayMatch({ op, values }: ColumnPredicate, extent: Extent, ordering?: Ordering): boolean {
  if (op === 'is null') return !extent.noNulls;
  if (extent.onlyNulls) return false;
  if (op === 'is not null' || !ordering) return true;

  return values.some((value) => {
    // An unknown comparison is NaN, which proves nothing below.
    const min = ordering.compare(extent.min, value, extent.exact ? 'exact' : 'min');
    const max = ordering.compare(extent.max, value, extent.exact ? 'exact' : 'max');
    // NaN is greater than every number, and many writers leave it out of the maximum.
    const unbounded = ordering.hasNaN && !extent.exact;
    switch (op) {
      case '<':
        return !(min >= 0);
      case '<=':
        return !(min > 0);
      case '>':
        return unbounded || !(max <= 0);
      case '>=':
        return unbounded || !(max < 0);
      case '=':
      case 'in':
        return !(min > 0) && !(max < 0);
    }
  });
}
