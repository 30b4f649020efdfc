import { locatedAt, MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import { suggest } from '../../core/suggest.ts';
import type { Task } from '../../core/task.ts';
import { fitKMeans, type Points } from '../../learn/kmeans.ts';
import type { TableSpec } from '../../project/project.ts';
import { sameName } from '../catalog.ts';
import type { Session } from '../duckdb.ts';
import type { Binder } from '../query/binder.ts';
import type { ClusterRule } from './rules.ts';
import {
  borrowedCentres,
  readCentres,
  type BorrowedCentres,
  type FittedCentres,
  type TableCentres,
} from './stored-centres.ts';

const MOST_POINTS = 100_000;

interface Cluster {
  rule: ClusterRule;
  fitted: FittedCentres;
}

/** The centres of each cluster column: borrowed, kept from the last build, or else fitted now. */
export async function centresFor(
  binder: Binder,
  spec: TableSpec,
  rules: readonly ClusterRule[],
  { rows, kept, task }: { rows: string; kept: TableCentres; task: Task },
): Promise<Cluster[]> {
  const clusters: Cluster[] = [];
  for (const rule of rules) {
    const borrowed = borrowedCentres(spec).find(({ borrower }) => borrower === rule.name);
    const fitted = await locatedAt(spec.locate('kmeans', rule.name), async () =>
      borrowed
        ? borrow(binder, borrowed, rule)
        : (stillValid(kept[rule.name], rule) ?? fit(binder.session, rows, rule, task)),
    );
    clusters.push({ rule, fitted });
  }
  return clusters;
}

/** The number of the nearest centre, from 0. Null where a coordinate is missing or infinite. */
export function clusterSql({ rule: { columns }, fitted: { centres } }: Cluster): string {
  const distances = centres.map((centre) =>
    columns
      .map((column, d) => `(${coordinate(column)} - '${String(centre[d])}'::DOUBLE)`)
      .map((gap) => `${gap} * ${gap}`)
      .join(' + '),
  );
  const list = `[${distances.join(', ')}]`;
  // Inside a CASE, DuckDB would work the list out twice.
  const nullUnlessFinite = `CASE WHEN ${allFinite(columns)} THEN 0 END`;
  return `(list_position(${list}, list_min(${list})) - 1 + ${nullUnlessFinite})::INTEGER`;
}

function stillValid(kept: FittedCentres | undefined, rule: ClusterRule): FittedCentres | undefined {
  const same =
    kept?.seed === rule.seed &&
    kept.centres.length === rule.k &&
    JSON.stringify(kept.columns) === JSON.stringify(rule.columns);
  return same ? kept : undefined;
}

async function borrow(
  binder: Binder,
  { table, column }: BorrowedCentres,
  rule: ClusterRule,
): Promise<FittedCentres> {
  const stored = readCentres(table, (await binder.snapshot(table)).snapshot.properties);
  const lender = Object.entries(stored).find(([name]) => sameName(name, column))?.[1];
  if (lender?.columns.length === rule.columns.length) return lender;
  throw new MedallionError(
    'project',
    lender
      ? `${table}.${column} clusters ${lender.columns.join(', ')}. List as many columns here.`
      : `${table} has no k-means column "${column}". ${suggest(column, Object.keys(stored))}`,
  );
}

async function fit(
  session: Session,
  rows: string,
  rule: ClusterRule,
  task: Task,
): Promise<FittedCentres> {
  const { name, columns, k, seed } = rule;
  task.progress({ message: `Finding ${k} clusters for ${name}` });
  const points = await samplePoints(session, rows, rule);
  if (points.weights.length < k) {
    throw new MedallionError(
      'data',
      `${name} needs ${k} different points, but the rows have ${points.weights.length}. Lower its k.`,
    );
  }
  const centres = await fitKMeans(points, { k, seed, signal: task.signal });
  return { columns, seed, centres };
}

/**
 * Priority sampling of the distinct points. It depends on their values alone, not on row order,
 * always takes a point that many rows share, and its weights add up without bias.
 */
async function samplePoints(session: Session, rows: string, rule: ClusterRule): Promise<Points> {
  const axes = rule.columns.map(coordinate).join(', ');
  const sample = await session.rows<{ point: number[]; weight: number; priority: number }>(`
    SELECT [${axes}] AS point, count(*)::DOUBLE AS weight,
      count(*) * pow(2, 64) / (hash(hash(${axes}), ${rule.seed})::DOUBLE + 1) AS priority
    FROM ${rows} WHERE ${allFinite(rule.columns)}
    GROUP BY ${axes} ORDER BY 3 DESC, 1 LIMIT ${MOST_POINTS + 1}`);
  const threshold = sample.splice(MOST_POINTS)[0]?.priority ?? 0;
  return {
    dimensions: rule.columns.length,
    values: Float64Array.from(sample.flatMap((row) => row.point)),
    weights: Float64Array.from(sample, (row) => Math.max(row.weight, threshold)),
  };
}

function coordinate(column: string): string {
  return `${quoteName(column)}::DOUBLE`;
}

function allFinite(columns: readonly string[]): string {
  return columns.map((column) => `isfinite(${coordinate(column)})`).join(' AND ');
}
