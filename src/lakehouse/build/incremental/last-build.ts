/** What a table was last built from, and how that has changed since. */
import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../../../core/errors.ts';
import type { BuildNote, Quality } from '../../../protocol/builds.ts';
import { commitsBackwards, changesData, noteOf } from '../../delta/commits.ts';
import { fileChanges, type FileChanges } from '../../delta/file-changes.ts';
import { countRows, refuseDamaged, requireFiles } from '../../delta/scan.ts';
import type { Snapshot } from '../../delta/table.ts';
import { notedVersions } from '../../latest-versions.ts';
import { Binder } from '../../query/binder.ts';
import type { TableReference } from '../../query/references.ts';
import { qualityIn } from '../../quality.ts';
import { sideTable } from '../../side-tables.ts';
import { definitionDigest, fingerprintOf } from '../fingerprint.ts';
import type { Build } from '../write-rows.ts';
import { NeedsFullBuild } from './full-build.ts';

export interface LastBuild {
  /** The table as that build left it. */
  snapshot: Snapshot;
  quality: Quality | undefined;
  dropped: Snapshot | undefined;
  /** Gives the inputs as that build read them. */
  binder: Binder;
  loaded: Snapshot | undefined;
}

export interface InputChange extends FileChanges {
  name: string;
  /** The input as it is now. */
  snapshot: Snapshot;
}

/**
 * A fingerprint covers the definition and the identity of every input. So if today's definition,
 * with the versions that the last build noted, gives that build's fingerprint, then nothing has
 * changed but the inputs' rows.
 */
export async function lastBuildOf(build: Build, snapshot: Snapshot): Promise<LastBuild> {
  const { spec, definition, table } = build;
  const { lakehouse, session } = build.binder;
  const note = await ownNote(snapshot);
  const redefined = new NeedsFullBuild('its query or settings changed');
  const digest = await definitionDigest(build.binder, spec, definition);
  if (note.definition !== undefined && note.definition !== digest) throw redefined;

  const versions = notedVersions(build.binder.inputs, note.inputs);
  const binder = new Binder(lakehouse, session, { versions });
  const sideAt = (side: 'raw' | 'dropped', version: number | undefined) =>
    version === undefined ? undefined : sideTable(table, side).snapshot(session, { version });

  const { loaded, fingerprint } = await orInFull(
    'the versions that it was built from are gone',
    async () => {
      const raw = await sideAt('raw', note.raw_version);
      return { loaded: raw, fingerprint: await fingerprintOf(binder, spec, definition, raw) };
    },
  );
  if (fingerprint !== note.fingerprint) {
    throw note.definition ? new NeedsFullBuild('an input was deleted and made again') : redefined;
  }

  const damaged = 'some of its own files are gone or damaged';
  const quality = qualityIn(note);
  const dropped = await orInFull(damaged, async () => {
    const side = await sideAt('dropped', note.dropped_version);
    for (const own of side ? [snapshot, side] : [snapshot]) {
      await requireFiles(own, own.files);
      await refuseDamaged(own, own.files, { signal: session.signal });
    }
    return side;
  });
  if (dropped && (await countRows(session, dropped)) !== quality?.dropped_rows) {
    throw new NeedsFullBuild(damaged);
  }
  return { snapshot, quality, dropped, binder, loaded };
}

async function ownNote({ storage, version }: Snapshot): Promise<BuildNote> {
  for await (const commit of commitsBackwards(storage, version)) {
    if (!changesData(commit)) continue;
    if (commit.info.operation === 'RESTORE') throw new NeedsFullBuild('it was restored');
    const note = noteOf(storage, commit);
    if (typeof note?.fingerprint === 'string' && note.inputs) return note as BuildNote;
    // A table that is loaded straight from its files has a note, but no fingerprint.
    if (note) throw new NeedsFullBuild('it was last written in another way');
    throw new NeedsFullBuild('another writer changed it');
  }
  throw new NeedsFullBuild('its last build is no longer in its log');
}

export async function changeOfReference(
  { binder }: Build,
  last: LastBuild,
  { name, asOf }: TableReference,
): Promise<InputChange> {
  const before = await last.binder.snapshot(name, asOf);
  return changeBetween(name, before.snapshot, (await binder.snapshot(name, asOf)).snapshot);
}

export async function changeBetween(
  name: string,
  before: Snapshot,
  after: Snapshot,
): Promise<InputChange> {
  const changes = await fileChanges(before, after);
  if (changes) return { name, snapshot: after, ...changes };
  const what = isDeepStrictEqual(before.columns, after.columns) ? 'layout' : 'columns';
  throw new NeedsFullBuild(`the ${what} of ${name} changed`);
}

export function hasChanged({ added, removed }: FileChanges): boolean {
  return added.length + removed.length > 0;
}

/** Files that the input no longer holds may have been vacuumed. */
export async function requireChangedFiles(change: InputChange): Promise<void> {
  await orInFull(`the files that tell how ${change.name} changed were vacuumed`, () =>
    requireFiles(change.snapshot, [...change.added, ...change.removed]),
  );
}

/** A full build needs none of the past, so a past that cannot be read is no failure. */
async function orInFull<T>(reason: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    const isGone = error instanceof MedallionError && ['not-found', 'data'].includes(error.reason);
    throw isGone ? new NeedsFullBuild(reason, { cause: error }) : error;
  }
}
