import { parse } from 'yaml';
import { MedallionError } from '../../core/errors.ts';
import { sameName } from '../../lakehouse/catalog.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { refuseUnwritable } from '../../lakehouse/writable.ts';
import { addChart, addEntry } from '../../project/edit.ts';
import { tableName } from '../../project/names.ts';
import { substitute } from '../../project/params.ts';
import { scoreSpecOf } from '../../project/project.ts';
import { predictionLogOf } from '../../project/serve-schema.ts';
import type { Destination } from '../../protocol/assist.ts';
import { edited, PROJECT_FILE, type ProjectEdit } from '../../protocol/project.ts';
import { tablesInScope } from '../sql/scope.ts';
import { vetted } from '../sql/vet.ts';

interface Written {
  tables?: Record<string, { sql?: string }>;
  dashboards?: Record<string, { charts?: { sql?: string }[] }>;
}

/**
 * The change that adds an answer to a project file. A table's SQL may read any file, so this SQL is
 * vetted again, and must come out of the project file exactly as it was vetted.
 */
export async function saveAnswer(
  lakehouse: Lakehouse,
  { text, sql: given, to }: { text: string; sql: string; to: Destination },
): Promise<ProjectEdit> {
  // One line that ends in ".sql" would be taken for the name of a file.
  const sql = given
    .trim()
    .replaceAll('\r\n', '\n')
    .replace(/\.sql$/i, '$&\n;');
  using session = await lakehouse.readOnlySession();
  await vetted(session, await tablesInScope(lakehouse), sql);

  const edit =
    'table' in to
      ? addEntry(text, 'tables', await freeGoldName(lakehouse, to.table), { sql })
      : addChart(text, to.dashboard, { title: to.title, sql, ...to.chart });
  if (readBack(edited(text, edit), 'table' in to, edit.name) === sql) return edit;
  throw new MedallionError(
    'project',
    `This query cannot be added to ${PROJECT_FILE} unchanged. Read it, and add it by hand.`,
  );
}

function readBack(text: string, isTable: boolean, name: string): string | undefined {
  try {
    const { tables, dashboards } = parse(text) as Written;
    const { sql = '' } = (isTable ? tables?.[name] : dashboards?.[name]?.charts?.at(-1)) ?? {};
    return substitute(sql, {}, () => ({ file: PROJECT_FILE, line: 1, column: 1 })).text;
  } catch {
    return undefined;
  }
}

/** A build would overwrite whatever has the name already. */
async function freeGoldName(lakehouse: Lakehouse, wanted: string): Promise<string> {
  const { project } = lakehouse;
  const name = wanted.includes('.') ? wanted : `gold.${wanted}`;
  if (!name.startsWith('gold.') || !tableName.safeParse(name).success) {
    throw new MedallionError('usage', 'Name the table gold.NAME, in letters, digits and "_".');
  }
  const ofModels = [...project.models.values()].flatMap((model) => [
    scoreSpecOf(model).into,
    predictionLogOf(model) ?? '',
  ]);
  const taken = [...(await lakehouse.list()).map((table) => table.name), ...ofModels];
  if (taken.some((other) => sameName(other, name))) {
    throw new MedallionError('usage', `There is a table ${name} already. Choose another name.`);
  }
  refuseUnwritable(project, name);
  return name;
}
