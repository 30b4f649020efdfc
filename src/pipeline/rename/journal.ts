import path from 'node:path';
import { stateFolder } from '../../core/environment.ts';

export const JOURNAL_FORMAT = 1;

/**
 * All that a rename will do, worked out and stored before it changes anything. Each step can be
 * done twice, so whoever finds the journal after a kill does them all again.
 */
export interface Journal {
  from: string;
  to: string;
  /** False for someone else's table, and for one that is not built. */
  movesFolder: boolean;
  /** Paths are from the project's folder, and `before` is a digest of the text. */
  files: { path: string; before: string; after: string }[];
  amendments: { table: string; value: unknown; standsFor: unknown }[];
  /** The fingerprints of models' settings. */
  recipes: { before: string; after: string }[];
}

export function renameJournal(projectFolder: string): string {
  return path.join(stateFolder(projectFolder), 'rename', 'journal.json');
}
