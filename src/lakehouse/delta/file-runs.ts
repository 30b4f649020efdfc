import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { readFooters, type Footer, type Locate } from './footers.ts';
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
}

/** Cuts the files wherever their layout changes, or else gives one run of unknown layout. */
export async function fileRuns(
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
