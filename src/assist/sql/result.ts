import { MedallionError } from '../../core/errors.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { jsonRows } from '../../lakehouse/query/rows.ts';
import type { Answer } from '../../protocol/assist.ts';
import type { TextRows } from '../../protocol/charts.ts';
import { isNumeric } from '../../protocol/column-types.ts';
import { fittingChart } from './fitting-chart.ts';
import { MOST_RESULT_CHARACTERS, MOST_ROWS } from './limits.ts';

const KEPT = 'temp.main."kept result"';
const AS_TEXT = `SELECT list_value(*COLUMNS(*)) AS cells FROM (SELECT COLUMNS(*)::VARCHAR FROM ${KEPT})`;

/** Runs a query once, and reads as many of its first rows as the limits allow. */
export async function readResult(session: Session, query: string): Promise<Omit<Answer, 'sql'>> {
  await session.run(`CREATE TEMP TABLE ${KEPT} AS FROM (${query}) LIMIT ${MOST_ROWS + 1}`);
  const columns = await session.columns(`FROM ${KEPT}`);
  const sizes = await session.rows<{ size: bigint }>(
    `SELECT strlen(replace(to_json(cells), '''', '''''')) + 1 AS size FROM (${AS_TEXT})`,
  );
  let total = 0;
  const fitting = sizes.filter(({ size }) => (total += Number(size)) <= MOST_RESULT_CHARACTERS);
  const count = Math.min(fitting.length, MOST_ROWS);
  if (count === 0 && sizes.length > 0) {
    throw new MedallionError(
      'sql',
      `One row of the result has over ${MOST_RESULT_CHARACTERS} characters. Select less.`,
    );
  }

  const rows: Answer['rows'] = [];
  for await (const chunk of session.chunks(`FROM ${KEPT} LIMIT ${count}`)) {
    rows.push(...jsonRows(chunk, columns));
  }
  const texts = await session.rows<{ cells: (string | null)[] }>(`${AS_TEXT} LIMIT ${count}`);
  const asText = { columns, rows: texts.map(({ cells }) => cells) };
  return {
    columns,
    rows,
    truncated: count < sizes.length,
    replay: replayOf(asText),
    ...fittingChart(asText),
  };
}

/** Types that do not come back exactly from their text stay text, as a grid shows them anyway. */
function replayOf({ columns, rows }: TextRows): string {
  const selected = columns.map((column, index) => {
    const isExact = isNumeric(column) || /^(BOOLEAN|DATE|TIME[A-Z_ ]*)$/.test(column.type);
    return `kept.cells[${index + 1}]::${isExact ? column.type : 'VARCHAR'} AS ${quoteName(column.name)}`;
  });
  const cells = `from_json(${quoteText(JSON.stringify(rows))}, '[["VARCHAR"]]')`;
  return `SELECT ${selected.join(', ')} FROM unnest(${cells}) AS kept(cells)`;
}
