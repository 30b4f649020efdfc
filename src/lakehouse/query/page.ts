import { MedallionError } from '../../core/errors.ts';
import { inertText } from '../../core/inert-text.ts';
import {
  MOST_COPIED_CELLS,
  MOST_PAGE_ROWS,
  type CopyRequest,
  type Page,
  type PageRequest,
} from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { inertSql } from '../export/spreadsheet-text.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { cellSql, toArrow } from './arrow-cells.ts';
import { sqlAt } from './mapped-sql.ts';
import { selectRows, type SelectedRows } from './selection.ts';
import { explainErrors } from './sql-errors.ts';

const NOBODYS_SQL = sqlAt('', undefined);

/** One rectangle of a grid. */
export async function queryPage(
  lakehouse: Lakehouse,
  request: PageRequest,
  signal?: AbortSignal,
): Promise<Page> {
  refuseBadRange(request);
  if (request.limit > MOST_PAGE_ROWS) {
    throw new MedallionError('usage', `A page holds up to ${MOST_PAGE_ROWS} rows.`);
  }
  using session = await lakehouse.readOnlySession(signal);
  return await explainErrors(NOBODYS_SQL, async () => {
    const selected = await selectRows(lakehouse, session, request);
    const shown = windowOf(selected, request);
    const relation = await selected.relation(shown, request);
    const cells = await session.cells(`SELECT ${shown.map(cellSql).join(', ')} FROM (${relation})`);
    return {
      version: selected.version,
      columns: selected.columns,
      total_rows: await selected.count(),
      arrow: await toArrow(shown, cells),
    };
  });
}

/** A rectangle of a grid as tab-separated text, which pastes into a spreadsheet cell for cell. */
export async function copyRange(
  lakehouse: Lakehouse,
  request: CopyRequest,
  signal?: AbortSignal,
): Promise<string> {
  refuseBadRange(request);
  using session = await lakehouse.readOnlySession(signal);
  return await explainErrors(NOBODYS_SQL, async () => {
    const selected = await selectRows(lakehouse, session, request);
    const shown = windowOf(selected, request);
    const rows = Math.min(request.limit, (await selected.count()) - request.offset);
    if (rows * shown.length > MOST_COPIED_CELLS) {
      throw new MedallionError(
        'usage',
        `Up to ${MOST_COPIED_CELLS} cells can be copied. Select fewer, or export them.`,
      );
    }
    const texts = shown.map((column) => `coalesce((${inertSql(column)})::VARCHAR, '')`);
    const body = await session.rows<{ cells: string[] }>(
      `SELECT [${texts.join(', ')}] AS cells FROM (${await selected.relation(shown, request)})`,
    );
    const header = request.header ? [shown.map(({ name }) => inertText(name))] : [];
    return [...header, ...body.map(({ cells }) => cells)]
      .map((cells) => cells.map(tsvField).join('\t'))
      .join('\n');
  });
}

function tsvField(text: string): string {
  return /[\t\r\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function windowOf({ columns }: SelectedRows, { column_window: window }: PageRequest): Column[] {
  const shown = window ? columns.slice(window.offset, window.offset + window.limit) : columns;
  if (shown.length > 0) return shown;
  throw new MedallionError('usage', `The window holds none of the ${columns.length} columns.`);
}

/** These numbers go into SQL, and they come from a webview. */
function refuseBadRange({ offset, limit, column_window: window }: PageRequest): void {
  const numbers = [offset, limit, ...(window ? [window.offset, window.limit] : [])];
  if (numbers.every((number) => Number.isSafeInteger(number) && number >= 0)) return;
  throw new MedallionError('usage', 'Offsets and limits are whole numbers from 0.');
}
