import { MedallionError, toProblem } from '../../core/errors.ts';
import { refuseNewerFormat } from '../../core/stored-format.ts';
import type { Storage } from '../storage/storage.ts';
import { NOTE_FORMAT, type Action } from './actions.ts';
import { checkReaderFeatures } from './reader-features.ts';
import { isCommitWhole } from './seals.ts';

export const LOG_FOLDER = '_delta_log';
export const LAST_CHECKPOINT = `${LOG_FOLDER}/_last_checkpoint`;

const COMMIT = /^\d{20}\.json$/;
const CHECKPOINT =
  /^\d{20}\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[^.]+\.(?:json|parquet))$/;

export interface Checkpoint {
  version: number;
  paths: string[];
}

export interface LogListing {
  /** Oldest first. */
  commits: number[];
  /** Only those that have all their parts, newest first. */
  checkpoints: Checkpoint[];
}

export function logPath(version: number, ending = 'json'): string {
  return `${LOG_FOLDER}/${String(version).padStart(20, '0')}.${ending}`;
}

export async function listLog(storage: Storage): Promise<LogListing> {
  const commits: number[] = [];
  const found = new Map<string, Checkpoint & { parts: number }>();
  for (const name of await storage.list(LOG_FOLDER)) {
    const version = Number(name.slice(0, 20));
    if (COMMIT.test(name)) {
      commits.push(version);
      continue;
    }
    const match = CHECKPOINT.exec(name);
    if (!match) continue;
    const key = match[1] ? `${version} in ${match[1]}` : name;
    const checkpoint = found.get(key) ?? { version, paths: [], parts: Number(match[1] ?? 1) };
    checkpoint.paths.push(`${LOG_FOLDER}/${name}`);
    found.set(key, checkpoint);
  }
  return {
    commits: commits.sort((a, b) => a - b),
    checkpoints: [...found.values()]
      .filter(({ paths, parts }) => paths.length === parts)
      .sort((a, b) => b.version - a.version),
  };
}

/** The actions of each of the given files of JSON lines. */
export async function readActions(storage: Storage, paths: string[]): Promise<Action[][]> {
  const texts = await storage.readTexts(paths);
  return paths.map((path, index) => {
    const text = texts[index] ?? '';
    const actions = parseLines(text);
    if (!actions) throw damagedTable(storage, `${path} is cut short or is not JSON`);
    if (isCommitWhole(text)) return actions;
    refuseNewerCommit(storage, path, actions);
    throw damagedTable(storage, `${path} is not as it was written`);
  });
}

/** A later release may seal in another way, and its table must not be deleted as damaged. */
function refuseNewerCommit({ root }: Storage, path: string, actions: Action[]): void {
  for (const { commitInfo, protocol } of actions) {
    const format = commitInfo?.medallion?.format ?? NOTE_FORMAT;
    refuseNewerFormat(`${path} of the table at ${root}`, format, NOTE_FORMAT);
    if (typeof protocol?.minReaderVersion === 'number') checkReaderFeatures(root, protocol);
  }
}

function parseLines(text: string): Action[] | undefined {
  const actions: Action[] = [];
  try {
    for (const line of text.split('\n')) {
      if (line.trim() === '') continue;
      const action: unknown = JSON.parse(line);
      if (typeof action !== 'object' || action === null) return undefined;
      actions.push(action);
    }
  } catch {
    return undefined;
  }
  return actions.length > 0 ? actions : undefined;
}

/** A failure that says nothing about the files, and must not be reported as damage to them. */
export function isInterruption(error: unknown): boolean {
  return ['cancelled', 'connection'].includes(toProblem(error).reason);
}

export function damagedTable(storage: Storage, fault: string, cause?: unknown): MedallionError {
  return new MedallionError(
    'data',
    `The Delta table at ${storage.root} is damaged: ${fault}. Restore it from a copy, or delete ` +
      'its folder and build it again.',
    { cause },
  );
}
