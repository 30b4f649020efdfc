import { MedallionError } from '../../core/errors.ts';
import { suggest } from '../../core/suggest.ts';
import {
  MOST_CHART_ROWS,
  type ChartAddress,
  type ChartData,
  type ChartSettings,
} from '../../protocol/charts.ts';
import type { RowSelection } from '../../protocol/queries.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { sqlAt, type MappedSql } from '../query/mapped-sql.ts';
import { untrustedRelation } from '../query/rows.ts';
import { selectRows } from '../query/selection.ts';
import { explainErrors } from '../query/sql-errors.ts';
import { drawingOf } from './drawing.ts';

/** One chart of `medallion.yaml`, through the read-only path. */
export async function dashboardChart(
  lakehouse: Lakehouse,
  { dashboard, chart }: ChartAddress,
  signal?: AbortSignal,
): Promise<ChartData> {
  const { dashboards } = lakehouse.project;
  const spec = dashboards.get(dashboard)?.charts[chart];
  if (!spec) {
    const advice = dashboards.has(dashboard) ? '' : suggest(dashboard, [...dashboards.keys()]);
    throw new MedallionError('not-found', `"${dashboard}" has no chart ${chart + 1}. ${advice}`);
  }
  using session = await lakehouse.readOnlySession(signal);
  return await chartOf(session, await untrustedRelation(lakehouse, session, spec.query()), spec);
}

/** A chart of what a grid shows, in the grid's order. */
export async function selectionChart(
  lakehouse: Lakehouse,
  selection: RowSelection,
  settings: ChartSettings,
  signal?: AbortSignal,
): Promise<ChartData> {
  using session = await lakehouse.readOnlySession(signal);
  const { relation, columns } = await selectRows(lakehouse, session, selection);
  return await chartOf(session, sqlAt(await relation(columns), undefined), settings);
}

function chartOf(
  session: Session,
  relation: MappedSql,
  settings: ChartSettings,
): Promise<ChartData> {
  return explainErrors(relation, async () => {
    const columns = await session.columns(relation.text);
    const found = await session.rows<{ cells: (string | null)[] }>(
      `SELECT list_value(*COLUMNS(*)) AS cells
       FROM (SELECT COLUMNS(*)::VARCHAR FROM (${relation.text}) LIMIT ${MOST_CHART_ROWS + 1})`,
    );
    const rows = found.slice(0, MOST_CHART_ROWS).map(({ cells }) => cells);
    return {
      drawing: drawingOf({ columns, rows }, settings),
      truncated: found.length > MOST_CHART_ROWS,
    };
  });
}
