import { silentTask } from '../../core/task.ts';
import type { SourceOptions } from '../../project/source-schema.ts';
import type { DetectedFile, SourceInspection } from '../../protocol/sources.ts';
import type { DeltaTable } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import { findChanges } from './changes.ts';
import { planTable } from './plan-table.ts';
import type { Plan, PlannedPart } from './plan/plan.ts';
import { habitsOf } from './plan/readings.ts';
import { Surveyor } from './plan/surveyor.ts';
import { rewrittenRelation } from './rows/rewrite.ts';
import { parquetRelation } from './rows/typed-rows.ts';
import { explainRefusal, refuseOpenQuestions } from './stage.ts';

interface InspectSettings {
  /** Otherwise the start of a large file stands for all of it, and a load may widen a type. */
  wholeFile: boolean;
  /** The table that the files will join. Those already in it count, but are not read again. */
  table?: DeltaTable;
  /** Returns what the files leave open as `questions`, where a load would fail with the first. */
  allowQuestions?: boolean;
  signal?: AbortSignal;
}

const PREVIEW_ROWS = 20;
const DATE_FORMATS = { 'day-first': '%d/%m/%Y', 'month-first': '%m/%d/%Y' };

/** What loading a source would give, with no table written. */
export async function inspectSource(
  session: Session,
  projectFolder: string,
  source: string,
  options: SourceOptions,
  { wholeFile, table, allowQuestions, signal }: InspectSettings,
): Promise<SourceInspection> {
  const base = await table?.latest(session);
  const changes = await findChanges(session, base, projectFolder, source, options);
  await using surveyor = new Surveyor(
    session,
    options,
    wholeFile ? 'whole' : 'sample',
    silentTask(signal),
  );
  const plan = await planTable(surveyor, changes);
  if (!allowQuestions) refuseOpenQuestions(plan);
  return {
    files: plan.parts.map(detectedIn),
    columns: plan.tableColumns,
    rows: await firstRows(surveyor, plan).catch((error: unknown) => {
      throw explainRefusal(error, source);
    }),
    warnings: plan.warnings,
    questions: [...Map.groupBy(plan.questions, ({ option }) => option).values()].flatMap((same) =>
      same.slice(0, 1),
    ),
  };
}

function detectedIn(planned: PlannedPart): DetectedFile {
  if (planned.kind === 'parquet') return { file: planned.file.name, format: 'parquet' };
  const { decimal, order } = habitsOf(planned.part);
  return { ...planned.part.grid.detected, decimal, date_format: order && DATE_FORMATS[order] };
}

async function firstRows(
  surveyor: Surveyor,
  { parts, columns }: Plan,
): Promise<(string | null)[][]> {
  const [first] = parts;
  if (!first) return [];
  const relation =
    first.kind === 'parquet'
      ? parquetRelation(first, columns, surveyor.notation)
      : await rewrittenRelation([first], columns, surveyor, PREVIEW_ROWS);
  const rows = await surveyor.session.rows<{ cells: (string | null)[] }>(
    `SELECT list_value(*COLUMNS(*)) AS cells
     FROM (SELECT COLUMNS(*)::VARCHAR FROM (${relation}) LIMIT ${PREVIEW_ROWS})`,
  );
  return rows.map(({ cells }) => cells);
}
