import type { SourceOptions } from '../../project/source-schema.ts';
import type { SourceInspection } from '../../protocol/sources.ts';
import { openDatabase, Session } from '../duckdb.ts';
import { inspectSource } from './inspect.ts';

/** Looks at a file that no table loads yet, in a folder that need not hold a project. */
export async function previewSource(
  folder: string,
  source: string,
  options: SourceOptions,
  signal: AbortSignal,
): Promise<SourceInspection> {
  const database = await openDatabase();
  try {
    using session = await Session.open(database, signal);
    const settings = { wholeFile: false, allowQuestions: true, signal };
    return await inspectSource(session, folder, source, options, settings);
  } finally {
    database.closeSync();
  }
}
