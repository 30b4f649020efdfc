import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { isObjectAddress } from '../core/object-address.ts';
import { remotePlaces } from '../lakehouse/catalog.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { commitMarker } from '../lakehouse/storage/cache/cache-folders.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import type { Topic } from '../protocol/requests.ts';
import { databaseFile, ownersFolder } from '../tracking/database.ts';
import type { OpenProject } from './open-project.ts';

const TOPICS: Topic[] = ['project', 'tables', 'runs'];
const POLL_MS = 250;
/** Requests to object storage cost money, so other machines' commits are looked for seldom. */
const REMOTE_POLL_MS = 60_000;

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
  // The list is not waited for. If it turns out to differ, its revision tells.
  const remoteTimer = setInterval(
    () => void places.remote?.list({ wait: false }).catch(() => undefined),
    REMOTE_POLL_MS,
  );
  return { [Symbol.dispose]: () => [timer, remoteTimer].forEach(clearInterval) };
}

interface Places {
  settings: string[];
  layers: string[];
  externalTables: string[];
  /** The lakehouse, if some of it is in object storage. */
  remote?: Lakehouse;
  isBroken?: boolean;
}

function placesToWatch(open: OpenProject): Places {
  const projectFile = path.join(open.folder, PROJECT_FILE);
  try {
    open.forgetSettings();
    const { tables, layers } = open.project;
    const specs = [...tables.values()];
    const queries = specs.flatMap((spec) => (spec.kind === 'sql' ? spec.sql.locate(0).file : []));
    return {
      settings: [...new Set([projectFile, ...queries])],
      layers: Object.values(layers).filter(isOnDisk),
      externalTables: specs
        .flatMap((it) => (it.kind === 'delta' ? it.folder : []))
        .filter(isOnDisk),
      remote: remotePlaces(open.project).length > 0 ? open.lakehouse : undefined,
    };
  } catch {
    // Requests report what is wrong with the file. Here it is enough to see it mended.
    return { settings: [projectFile], layers: [], externalTables: [], isBroken: true };
  }
}

const isOnDisk = (place: string): boolean => !isObjectAddress(place);

function endAbandonedRuns(open: OpenProject): void {
  try {
    open.tracking.endAbandonedRuns();
  } catch {
    // Requests report a database that cannot be opened.
  }
}

function stampsOf({ folder }: OpenProject, places: Places): Record<Topic, string> {
  const tables = places.layers.flatMap((layer) => tablesUnder(layer, 2));
  const logs = [...tables, ...places.externalTables].map((table) => stamp(logOf(table)));
  const remote = places.remote ? [places.remote.listRevision, stamp(commitMarker())] : [];
  const database = databaseFile(folder);
  return {
    project: places.settings.map(stamp).join(),
    tables: [...logs, ...remote].join(),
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
