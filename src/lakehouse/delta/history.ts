import type { Commit, SchemaChange } from '../../protocol/history.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Storage } from '../storage/storage.ts';
import type { FileAction } from './actions.ts';
import { changesData, commitsBackwards, noteOf, type LoggedCommit } from './commits.ts';
import { fileKey } from './file-paths.ts';
import { columnsOf, parseSchema } from './schema.ts';
import { liveRows } from './statistics.ts';

/**
 * Newest first. A commit does not say what the schema was before it, nor always how many rows a
 * removed file held, so reading goes on past `limit` until older commits have told.
 */
export async function readHistory(storage: Storage, limit: number): Promise<Commit[]> {
  const history: Commit[] = [];
  const awaitingRows = new Map<string, Commit>();
  let awaitingSchema: { entry: Commit; columns: Column[] } | undefined;

  for await (const commit of commitsBackwards(storage)) {
    const columns = columnsSetBy(commit);
    if (columns && awaitingSchema) {
      awaitingSchema.entry.schema_change = schemaChange(columns, awaitingSchema.columns);
      awaitingSchema = undefined;
    }
    for (const { add } of commit.actions) {
      const remover = add && awaitingRows.get(fileKey(add));
      if (!remover) continue;
      remover.rows_removed = sum([remover.rows_removed, liveRows(add)]);
      awaitingRows.delete(fileKey(add));
    }

    if (history.length < limit) {
      const entry = describeCommit(storage, commit);
      history.push(entry);
      if (columns && commit.version === 0) entry.schema_change = schemaChange([], columns);
      else if (columns) awaitingSchema = { entry, columns };
      for (const { remove } of commit.actions) {
        if (remove && !remove.stats) awaitingRows.set(fileKey(remove), entry);
      }
    }
    if (history.length >= limit && !awaitingSchema && awaitingRows.size === 0) break;
  }
  for (const entry of awaitingRows.values()) entry.rows_removed = null;
  return history;
}

function describeCommit(storage: Storage, commit: LoggedCommit): Commit {
  const { version, time, info, actions } = commit;
  const added: FileAction[] = actions.flatMap(({ add }) => add ?? []);
  const removed: FileAction[] = actions.flatMap(({ remove }) => remove ?? []);
  const parameters = Object.entries(info.operationParameters ?? {}).map(
    ([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)] as const,
  );
  return {
    version,
    timestamp: new Date(time).toISOString(),
    operation: info.operation ?? 'UNKNOWN',
    parameters: Object.fromEntries(parameters),
    engine: info.engineInfo ?? null,
    data_change: changesData(commit),
    rows_added: sum(added.map(liveRows)),
    rows_removed: sum(removed.filter((file) => file.stats).map(liveRows)),
    files_added: added.length,
    files_removed: removed.length,
    schema_change: null,
    medallion: noteOf(storage, commit) ?? null,
  };
}

function sum(counts: (number | null | undefined)[]): number | null {
  const known = counts.filter((count) => typeof count === 'number');
  return known.length === counts.length ? known.reduce((a, b) => a + b, 0) : null;
}

function columnsSetBy({ actions }: LoggedCommit): Column[] | undefined {
  const schema = actions.findLast((action) => action.metaData)?.metaData?.schemaString;
  return schema ? columnsOf(parseSchema(schema)) : undefined;
}

function schemaChange(before: Column[], after: Column[]): SchemaChange | null {
  const oldTypes = new Map(before.map(({ name, type }) => [name, type]));
  const kept = new Set(after.map(({ name }) => name));
  const added = after.filter(({ name }) => !oldTypes.has(name));
  const removed = before.filter(({ name }) => !kept.has(name));
  const retyped = after
    .map(({ name, type }) => ({ name, from: oldTypes.get(name) ?? type, to: type }))
    .filter(({ from, to }) => from !== to);
  return added.length + removed.length + retyped.length > 0 ? { added, removed, retyped } : null;
}
