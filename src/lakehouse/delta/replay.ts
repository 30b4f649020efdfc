import { MedallionError, messageOf } from '../../core/errors.ts';
import type { Session } from '../duckdb.ts';
import type { Storage } from '../storage/storage.ts';
import {
  damagedTable,
  isInterruption,
  LAST_CHECKPOINT,
  listLog,
  logPath,
  readActions,
  type LogListing,
} from './log-files.ts';
import { applyActions, forkState, type LogState } from './log-state.ts';
import { readCheckpoint } from './read-checkpoint.ts';

/** Bounds the text that is in memory at once. */
const COMMITS_PER_READ = 256;

/** The state at a version, or at the newest. Undefined when there is no table. */
export async function loadState(
  session: Session,
  storage: Storage,
  wanted?: number,
): Promise<LogState | undefined> {
  const [log, hinted] = await Promise.all([
    listLog(storage),
    wanted === undefined ? hintedState(session, storage) : undefined,
  ]);
  const newest = Math.max(-1, ...log.commits.slice(-1), log.checkpoints[0]?.version ?? -1);
  if (newest < 0) return undefined;
  const version = wanted ?? newest;
  if (!Number.isInteger(version) || version < 0 || version > newest) {
    throw new MedallionError(
      'not-found',
      `The table at ${storage.root} has no version ${version}. Its newest is ${newest}.`,
    );
  }

  const gap = await newestGap(storage, log, version);
  const hintHolds =
    hinted && hinted.version === log.checkpoints[0]?.version && hinted.version >= gap;
  const start = hintHolds ? hinted : await startingState(session, storage, log, gap, version);
  if (start) return advance(storage, start, version);
  if (version === newest) throw damagedTable(storage, `version ${gap} is missing from its log`);
  throw new MedallionError(
    'not-found',
    `Version ${version} of the table at ${storage.root} has been cleaned out of its log. ` +
      'Choose a later version.',
  );
}

/** Applies the commits after `state`, up to and including `version`, to `state` itself. */
export async function advance(
  storage: Storage,
  state: LogState,
  version: number,
): Promise<LogState> {
  while (state.version < version) {
    const length = Math.min(COMMITS_PER_READ, version - state.version);
    const paths = Array.from({ length }, (_, index) => logPath(state.version + 1 + index));
    for (const actions of await readActions(storage, paths)) {
      applyActions(state, state.version + 1, actions);
    }
  }
  return state;
}

/** The newest version up to `version` that has no commit file, or -1. */
async function newestGap(storage: Storage, log: LogListing, version: number): Promise<number> {
  const listed = new Set(log.commits);
  let gap = version;
  // A listing made while others commit may hold a version and lack the one before it.
  while (gap >= 0 && (listed.has(gap) || (await storage.info(logPath(gap))))) gap--;
  return gap;
}

/** The newest readable checkpoint from which the commits run unbroken, or else the empty table. */
async function startingState(
  session: Session,
  storage: Storage,
  log: LogListing,
  gap: number,
  version: number,
): Promise<LogState | undefined> {
  let fault: MedallionError | undefined;
  for (const checkpoint of log.checkpoints) {
    if (checkpoint.version > version || checkpoint.version < gap) continue;
    try {
      return await readCheckpoint(session, storage, checkpoint);
    } catch (error) {
      if (isInterruption(error)) throw error;
      // Another writer may be halfway through it, and older files can tell the same story.
      const reason = `checkpoint ${checkpoint.version} cannot be read (${messageOf(error)})`;
      fault ??= damagedTable(storage, reason, error);
    }
  }
  if (gap < 0) return forkState();
  if (fault) throw fault;
  return undefined;
}

/** Reads the checkpoint that is probably the newest while the log is still being listed. */
async function hintedState(session: Session, storage: Storage): Promise<LogState | undefined> {
  try {
    const [hint = ''] = await storage.readTexts([LAST_CHECKPOINT]);
    const { version } = JSON.parse(hint) as { version: number };
    const path = logPath(version, 'checkpoint.parquet');
    return await readCheckpoint(session, storage, { version, paths: [path] });
  } catch {
    // The hint may be absent, stale or torn. The listing decides, and reports any real fault.
    return undefined;
  }
}
