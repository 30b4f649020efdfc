import { MedallionError } from '../../core/errors.ts';
import { qualifiedName } from '../../lakehouse/catalog.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { queryRows } from '../../lakehouse/query/rows.ts';
import type { ChatMessage, Question, Turn } from '../../protocol/assist.ts';
import type { TableInfo } from '../../protocol/tables.ts';
import { MOST_ROWS } from '../sql/limits.ts';
import { sqlName } from '../sql/names.ts';
import { builtAmong, tablesInScope } from '../sql/scope.ts';
import { sharesValues } from './consent.ts';

const MOST_QUESTION_CHARACTERS = 4000;
const MOST_EARLIER_TURNS = 8;
const SHARED_ROWS = 5;
const SHARED_CELL_CHARACTERS = 80;

const RULES = `You answer questions about a lakehouse by writing DuckDB SQL.
- Reply with exactly one SELECT statement, in one fenced block that starts with \`\`\`sql.
- Use only the tables and columns below, and write each table's name in full.
- You cannot read files, call table functions or change anything.
- At most ${MOST_ROWS} rows are shown, so aggregate and order them.
- The result is charted. Put the label or time first, and the measure that answers the question last.
- Name the result's columns in the language of the question.
- A question may follow on from the last one. Then change that query.`;

const fenced = (sql: string): string => `\`\`\`sql\n${sql.trim()}\n\`\`\``;

/** All that a model is told before its first try. Rows enter only through `sharedRows`. */
export async function promptFor(
  lakehouse: Lakehouse,
  { question, earlier }: Question,
  signal: AbortSignal,
): Promise<ChatMessage[]> {
  if (question.trim() === '' || question.length > MOST_QUESTION_CHARACTERS) {
    const message = `Ask a question of up to ${MOST_QUESTION_CHARACTERS} characters.`;
    throw new MedallionError('usage', message);
  }
  const turns = earlier.slice(-MOST_EARLIER_TURNS);
  const lastRows = turns.at(-1)?.rows ?? [];
  const context = sharesValues() ? sharedRows('The last query began with', lastRows) : '';
  return [
    { role: 'system', content: await briefing(lakehouse, signal) },
    ...turns.flatMap((turn): ChatMessage[] => [
      { role: 'user', content: turn.question },
      { role: 'assistant', content: fenced(turn.sql) },
    ]),
    { role: 'user', content: [context, question].filter(Boolean).join('\n\n') },
  ];
}

async function briefing(lakehouse: Lakehouse, signal: AbortSignal): Promise<string> {
  const { ask } = lakehouse.project;
  const scope = await tablesInScope(lakehouse);
  const tables = builtAmong(scope);
  if (tables.length === 0) {
    const [unreadable] = scope.flatMap((table) => (table.version === null && table.error) || []);
    const advice = unreadable ?? 'Build the tables first, or name others under ask.tables.';
    throw new MedallionError('not-found', `There is no table to ask about. ${advice}`);
  }
  const parts = [RULES];
  for (const table of tables) {
    const rows = sharesValues() ? await firstRows(lakehouse, table.name, signal) : [];
    parts.push([schemaOf(table), sharedRows('It begins with', rows)].join('\n').trim());
  }
  const examples = (ask?.examples ?? []).map(
    ({ question, query }) => `Example: ${question}\n${fenced(query().text)}`,
  );
  return [...parts, ask?.instructions?.trim(), ...examples].filter(Boolean).join('\n\n');
}

function schemaOf({ name, description, columns }: TableInfo): string {
  const listed = columns.map((column) => `${sqlName(column.name)} ${column.type}`).join(', ');
  return [`Table ${name} (${listed})`, description].filter(Boolean).join('\n');
}

async function firstRows(
  lakehouse: Lakehouse,
  table: string,
  signal: AbortSignal,
): Promise<Turn['rows']> {
  const query = `FROM ${qualifiedName(table)} LIMIT ${SHARED_ROWS}`;
  const rows: Turn['rows'] = [];
  for await (const batch of queryRows(lakehouse, query, { signal })) rows.push(...batch.rows);
  return rows;
}

function sharedRows(heading: string, rows: Turn['rows']): string {
  const shorten = (_: string, value: unknown): unknown => {
    if (typeof value === 'string') return value.slice(0, SHARED_CELL_CHARACTERS);
    return Array.isArray(value) ? value.slice(0, SHARED_ROWS) : value;
  };
  const lines = rows.slice(0, SHARED_ROWS).map((row) => JSON.stringify(row, shorten));
  return lines.length > 0 ? `${heading} these rows:\n${lines.join('\n')}` : '';
}
