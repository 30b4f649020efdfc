/** A table's `source`, read by Spark's own readers. */
import { MedallionError } from '../../../core/errors.ts';
import { isObjectAddress } from '../../../core/object-address.ts';
import type { Task } from '../../../core/task.ts';
import { findColumn } from '../../../lakehouse/columns.ts';
import { findSourceFiles } from '../../../lakehouse/ingest/source-files.ts';
import type { Binder } from '../../../lakehouse/query/binder.ts';
import type { SourceTable } from '../../../project/project.ts';
import { sourceColumnType } from '../../../project/source-schema.ts';
import type { SourceInspection } from '../../../protocol/sources.ts';
import { kindOf } from '../../../training/column-kinds.ts';
import type { Relation } from '../connect/protocol.generated.ts';
import type { SparkSession } from '../connect/session.ts';
import { literalPath } from '../delta.ts';
import { name, sparkType } from '../sql-text.ts';

const FORMATS: [RegExp, string][] = [
  [/\.parquet$/i, 'parquet'],
  [/\.(csv|tsv|txt)(\.gz)?$/i, 'csv'],
  [/\.(json|jsonl|ndjson)(\.gz)?$/i, 'json'],
];
/** Spark gives the name as part of a URL, in which a "+" is no space. */
const FILE_NAME = `url_decode(replace(_metadata.file_name, '+', '%2B'))`;
const KNOWN_OPTIONS = ['delimiter', 'encoding', 'types', 'mirror'];
const WITHOUT_SPARK = 'or take engine off this table and build the next one on Spark';

function refuse(spec: SourceTable, message: string, ...at: string[]): never {
  throw new MedallionError('project', message, { location: spec.locate(...at) });
}

function formatOf(spec: SourceTable, files: string[]): string {
  const [unknown] = Object.keys(spec.options).filter((option) => !KNOWN_OPTIONS.includes(option));
  if (unknown) {
    refuse(
      spec,
      `Spark's readers have no "${unknown}". Remove it, ${WITHOUT_SPARK}.`,
      'options',
      unknown,
    );
  }
  const format = FORMATS.find(([ending]) => files.every((file) => ending.test(file)))?.[1];
  const fix = `Name files of one such ending, ${WITHOUT_SPARK}.`;
  return format ?? refuse(spec, `Spark loads .parquet, .csv and JSON lines. ${fix}`, 'source');
}

/** Looks at the start of the files here, for what Spark cannot detect. */
async function inspect(
  { lakehouse, session }: Binder,
  spec: SourceTable,
): Promise<SourceInspection> {
  const { inspectSource } = await import('../../../lakehouse/ingest/inspect.ts');
  const settings = { wholeFile: false, allowQuestions: true };
  const found = await inspectSource(
    session,
    lakehouse.project.folder,
    spec.source,
    spec.options,
    settings,
  );
  const layouts = new Set(found.files.map((file) => `${file.delimiter} ${file.encoding}`));
  if (layouts.size > 1 || found.files.some((file) => (file.header_row ?? 1) !== 1)) {
    const need = 'one delimiter, one encoding and the names on the first line';
    refuse(
      spec,
      `Spark needs all the files to have ${need}. Mend them, ${WITHOUT_SPARK}.`,
      'source',
    );
  }
  return found;
}

/** A query for the rows of all the files, with `_file` last. */
export async function sourceQuery(
  spark: SparkSession,
  binder: Binder,
  spec: SourceTable,
  task: Task,
): Promise<string> {
  const isRemote = isObjectAddress(spec.source);
  const files = await findSourceFiles(binder.session, binder.lakehouse.project.folder, spec.source);
  const paths = files.map((file) => literalPath(isRemote ? file.name : file.path));
  const format = formatOf(spec, paths);
  const seen = format === 'csv' && !isRemote ? await inspect(binder, spec) : undefined;
  const { delimiter = ',', encoding = 'utf-8' } = seen?.files[0] ?? spec.options;
  const text = { mode: 'FAILFAST', header: 'true', escape: '"', sep: delimiter, encoding };
  // Spark shares out a file by its line breaks, which it finds only where they are one byte long.
  const multiLine = String(/utf-?(16|32)/i.test(encoding));
  if (!/^utf/i.test(encoding)) await spark.set({ 'spark.sql.legacy.javaCharsets': 'true' });
  const options = {
    parquet: { mergeSchema: 'true' },
    json: { mode: 'FAILFAST' },
    // Without enforceSchema off, a file with its columns in another order would be read by position.
    csv: { ...text, multiLine, inferSchema: 'true', enforceSchema: 'false' },
  }[format];

  const read = (settings: Record<string, string | undefined> = {}): Relation => ({
    read: { dataSource: { format, paths, options: settings as Record<string, string> } },
  });
  const inferred = await spark.columns(read(options));
  const types = Object.entries(spec.options.types ?? {}).map(([column, type]) => ({
    name:
      findColumn(column, inferred)?.name ??
      refuse(spec, `${spec.source} has no column "${column}".`, 'options', 'types'),
    type: sourceColumnType(type) ?? type,
  }));
  // A code such as 01310 must stay text, which only the loader here can tell.
  const texts = seen?.columns.filter(({ type }) => type === 'VARCHAR') ?? [];
  const columns = inferred.map((column) => ({
    ...column,
    type: (findColumn(column.name, [...types, ...texts]) ?? column).type,
  }));
  for (const column of columns.filter((each) => kindOf(each) === 'text')) {
    const { type = 'VARCHAR' } = findColumn(column.name, seen?.columns ?? []) ?? {};
    if (type === 'VARCHAR') continue;
    task.warn(
      `${spec.name}: Spark reads "${column.name}" as text, though it looks like ${type}. Convert it in the next table.`,
    );
  }

  const typed = columns.map((column, at) => {
    const isAsRead = format !== 'csv' && column.type === inferred[at]?.type;
    const quoted = name(column.name);
    return isAsRead ? quoted : `CAST(${quoted} AS ${sparkType(column.type)}) AS ${quoted}`;
  });
  const file = {
    name: ['_file'],
    expr: { expressionString: { expression: FILE_NAME } },
  };
  const input = read(format === 'csv' ? { ...options, inferSchema: 'false' } : options);
  const view = await spark.view({ withColumns: { input, aliases: [file] } }, spec.name);
  return `SELECT ${typed.join(', ')}, _file FROM ${view}`;
}
