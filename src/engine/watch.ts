import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { PROJECT_FILE } from '../protocol/project.ts';
import type { Topic } from '../protocol/requests.ts';
import { LAYERS } from '../protocol/tables.ts';
import { databaseFile, ownersFolder } from '../tracking/database.ts';
import type { OpenProject } from './open-project.ts';

const TOPICS: Topic[] = ['project', 'tables', 'runs'];
const POLL_MS = 250;

/**
 * Tells when a project changes, whoever changed it. It polls a few modification times, because
 * file events get lost on network drives, in excluded folders and under heavy load.
 */
export function watchProject(open: OpenProject, onChange: (topics: Topic[]) => void): Disposable {
  let places = placesToWatch(open);
  let seen = stampsOf(open, places);

  const timer = setInterval(() => {
    // A run whose process was killed changes no file, so it has to be looked for.
    if (entriesOf(ownersFolder(open.folder)).length > 0) endAbandonedRuns(open);

    // What mends a project may be a file that is not watched, such as a missing query.
    if (places.isBroken) places = placesToWatch(open);
    const now = stampsOf(open, places);
    const topics = TOPICS.filter((topic) => now[topic] !== seen[topic]);
    seen = now;
    if (topics.includes('project')) places = placesToWatch(open);
    if (topics.length > 0) onChange(topics);
  }, POLL_MS);
  return { [Symbol.dispose]: () => clearInterval(timer) };
}

interface Places {
  settings: string[];
  layers: string[];
  externalTables: string[];
  isBroken?: boolean;
}

function placesToWatch(open: OpenProject): Places {
  const projectFile = path.join(open.folder, PROJECT_FILE);
  try {
    open.forgetSettings();
    const { tables, lakehouseFolder } = open.project;
    const specs = [...tables.values()];
    const queries = specs.flatMap((spec) => (spec.kind === 'sql' ? spec.sql.locate(0).file : []));
    return {
      settings: [...new Set([projectFile, ...queries])],
      layers: LAYERS.map((layer) => path.join(lakehouseFolder, layer)),
      externalTables: specs.flatMap((spec) => (spec.kind === 'delta' ? spec.folder : [])),
    };
  } catch {
    // Requests report what is wrong with the file. Here it is enough to see it mended.
    return { settings: [projectFile], layers: [], externalTables: [], isBroken: true };
  }
}

function endAbandonedRuns(open: OpenProject): void {
  try {
    open.tracking.endAbandonedRuns();
  } catch {
    // Requests report a database that cannot be opened.
  }
}

function stampsOf({ folder }: OpenProject, places: Places): Record<Topic, string> {
  const tables = places.layers.flatMap((layer) => tablesUnder(layer, 2));
  const database = databaseFile(folder);
  return {
    project: places.settings.map(stamp).join(),
    tables: [...tables, ...places.externalTables].map((table) => stamp(logOf(table))).join(),
    runs: [database, `${database}-wal`].map(stamp).join(),
  };
}

const logOf = (table: string): string => path.join(table, '_delta_log');

function tablesUnder(folder: string, depth: number): string[] {
  return entriesOf(folder)
    .map((name) => path.join(folder, name))
    .flatMap((child) => {
      if (stamp(logOf(child))) return [child];
      return depth > 1 ? tablesUnder(child, depth - 1) : [];
    });
}

/** Empty for a file that is absent, unreadable or empty. */
function stamp(file: string): string {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats || (stats.isFile() && stats.size === 0)) return '';
    return `${file} ${stats.mtimeMs} ${stats.size}`;
  } catch {
    return '';
  }
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
