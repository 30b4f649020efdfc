import { MedallionError, type SourceLocation } from '../../core/errors.ts';
import { refuseNewerFormat } from '../../core/stored-format.ts';
import type { TableSpec } from '../../project/project.ts';

/** A table property, so that centres travel, time-travel and are restored with their rows. */
export const CENTRES_PROPERTY = 'medallion.kmeans';
const FORMAT = 1;

export interface FittedCentres {
  /** The columns that were clustered, in the order of each centre's coordinates. */
  columns: string[];
  seed: number;
  centres: number[][];
}

/** By the name of the cluster column. */
export type TableCentres = Record<string, FittedCentres>;

export function readCentres(table: string, properties: Record<string, string>): TableCentres {
  const text = properties[CENTRES_PROPERTY];
  if (text === undefined) return {};
  const stored = JSON.parse(text) as { format: number; clusters: TableCentres };
  refuseNewerFormat(`The k-means step of ${table}`, stored.format, FORMAT);
  return stored.clusters;
}

export function writeCentres(clusters: TableCentres): string {
  return JSON.stringify({ format: FORMAT, clusters });
}

export interface BorrowedCentres {
  /** The cluster column that borrows. */
  borrower: string;
  table: string;
  column: string;
  location: SourceLocation;
}

/** Each `centres_from` of a table, taken apart. */
export function borrowedCentres(spec: TableSpec): BorrowedCentres[] {
  return Object.entries(spec.kmeans).flatMap(([borrower, { centres_from: from }]) => {
    if (from === undefined) return [];
    const location = spec.locate('kmeans', borrower, 'centres_from');
    const parts = from.split('.');
    const column = parts.pop() ?? '';
    if (parts.length >= 2) return [{ borrower, table: parts.join('.'), column, location }];
    throw new MedallionError(
      'project',
      'centres_from names a k-means column with its table, such as gold.features.pickup_zone.',
      { location },
    );
  });
}
