import type { BuildNote, Quality } from '../protocol/builds.ts';
import type { CommitNote } from '../protocol/history.ts';
import type { Lakehouse } from './lakehouse.ts';
import { lastChange } from './last-change.ts';

/** What the build that made a version found. Null if no key or expectation had a part in it. */
export async function qualityOf(
  lakehouse: Lakehouse,
  table: string,
  version: number,
): Promise<Quality | null> {
  using session = await lakehouse.session();
  const { snapshot } = await lakehouse.snapshot(session, table, { version });
  return qualityIn((await lastChange(snapshot)).note) ?? null;
}

export function qualityIn(noted: CommitNote | undefined): Quality | undefined {
  const note = noted as Partial<BuildNote> | undefined;
  if (note?.input_rows === undefined) return undefined;
  return {
    input_rows: note.input_rows,
    expectations: note.expectations ?? [],
    dropped_rows: note.dropped_rows ?? 0,
    duplicate_rows: note.duplicate_rows ?? 0,
    null_key_rows: note.null_key_rows ?? 0,
  };
}
