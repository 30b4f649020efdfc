import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { readFooters, type Footer, type Locate } from './footers.ts';
import { legacyCalendars, mayHoldOldDates, type LegacyCalendar } from './legacy-calendar.ts';
import type { Field } from './schema.ts';
import { physicalName, type Snapshot } from './snapshot.ts';

/** Past these, looking into the files costs more than it saves. */
const MOST_FOOTERS = 2000;
const MOST_RUNS = 8;

/** Consecutive files that are read together. */
export interface FileRun {
  files: AddFile[];
  /** What the files call a field. */
  nameOf: (field: Field) => string;
  /** What all of the files have in common, where that is known. */
  footer?: Footer;
  /** Set if Spark wrote their dates in its old calendar. */
  calendar?: LegacyCalendar;
}

/** The files in order, cut wherever they must be read in another way. */
export async function fileRuns(
  session: Session,
  snapshot: Snapshot,
  files: AddFile[],
  locate: Locate,
): Promise<FileRun[]> {
  const runs = await runsByLayout(session, snapshot, files, locate);
  const suspects = runs
    .flatMap((run) => (run.footer?.bySpark === false ? [] : run.files))
    .filter(mayHoldOldDates(snapshot));
  if ((await legacyCalendars(session, suspects.map(locate))).size === 0) return runs;
  // Rebasing leaves recent dates alone, so their files need not cut a run.
  const calendars = await legacyCalendars(session, files.map(locate));

  return runs.flatMap((run) => {
    const parts: FileRun[] = [];
    for (const file of run.files) {
      const [calendar, last] = [calendars.get(path.resolve(locate(file))), parts.at(-1)];
      if (last && isDeepStrictEqual(last.calendar, calendar)) last.files.push(file);
      else parts.push({ ...run, files: [file], calendar });
    }
    return parts;
  });
}

/** Cuts the files wherever their layout changes, or else gives one run of unknown layout. */
async function runsByLayout(
  session: Session,
  snapshot: Snapshot,
  files: AddFile[],
  locate: Locate,
): Promise<FileRun[]> {
  // DuckDB matches nested fields only by name, so ids must be turned into each file's own names.
  const byId = snapshot.columnMapping === 'id';
  const unknown = [{ files, nameOf: naming(snapshot) }];
  if (!byId && files.length > MOST_FOOTERS) return unknown;

  const footers = await readFooters(session, snapshot.storage, files, locate);
  const runs: FileRun[] = [];
  files.forEach((file, index) => {
    const footer = footers[index];
    if (index === 0 || footer?.signature !== footers[index - 1]?.signature) {
      runs.push({ files: [], nameOf: naming(snapshot, footer), footer });
    }
    runs.at(-1)?.files.push(file);
  });
  return byId || runs.length <= MOST_RUNS ? runs : unknown;
}

function naming(snapshot: Snapshot, footer?: Footer): FileRun['nameOf'] {
  if (snapshot.columnMapping !== 'id' || !footer?.namesById.size) {
    return (field) => physicalName(snapshot, field);
  }
  return (field) => {
    const id = Number(field.metadata?.['delta.columnMapping.id']);
    return footer.namesById.get(id) ?? `absent field ${id}`;
  };
}
