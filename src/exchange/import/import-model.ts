import { digestOf } from '../../core/digest.ts';
import { counted } from '../../protocol/views-format.ts';
import { setAlias } from '../../registry/aliases.ts';
import { insertVersion } from '../../registry/model-versions.ts';
import { existingModel, findModel, getRegisteredModel } from '../../registry/records.ts';
import { createRegisteredModel } from '../../registry/registered-models.ts';
import { Registry } from '../../registry/registry.ts';
import { stageNamed } from '../../registry/stages.ts';
import type { StateDatabase } from '../../tracking/database.ts';
import { entryValue, putEntries } from '../../tracking/entries.ts';
import type { ForeignModel, ForeignVersion } from './foreign-store.ts';
import { freeName } from './free-name.ts';
import type { Importing } from './import-experiment.ts';
import type { Report } from './report.ts';
import { placeOfVersion } from './version-files.ts';

/** On a model: which model it came from, and the highest of that model's versions so far. */
const ORIGIN_TAG = 'medallion.imported_from';
const HIGHEST_TAG = 'medallion.imported_through';
/** On a version whose number was taken: the number it had. */
const NUMBER_TAG = 'medallion.imported_version';

/** `reserved` are the models of `medallion.yaml`, into which no version may slip past the gates. */
export function importModel(importing: Importing, foreign: ForeignModel, reserved: string[]): void {
  const { tracking, report } = importing;
  const { database } = tracking;
  const name = homeOf(database, foreign, reserved, report);
  const owner = existingModel(database, name);
  const { tags, aliases: ownAliases = [] } = getRegisteredModel(database, name);
  const highest = Number(entryValue(tags, HIGHEST_TAG) ?? 0);
  const { kept = [], deleted = [] } = Object.groupBy(
    foreign.versions.toSorted((a, b) => a.version - b.version),
    ({ stage }) => (stage === 'Deleted_Internal' ? 'deleted' : 'kept'),
  );
  if (highest === 0 && deleted.length > 0) {
    report.warn(`Left out ${counted(deleted.length, 'deleted version')} of "${foreign.name}".`);
  }

  const here = new Map(
    new Registry(tracking)
      .versions(name)
      .map((it) => [Number(it.tags[NUMBER_TAG] ?? it.version), it]),
  );
  for (const version of kept) {
    const what = `version ${version.version} of "${foreign.name}"`;
    const aliases = (foreign.aliases ?? []).filter((it) => Number(it.version) === version.version);
    if (version.version > highest) {
      report.attempt(what, () =>
        database.transaction(() => {
          const number = addVersion(importing, name, version, what);
          for (const { alias } of aliases) {
            if (!ownAliases.some((own) => own.alias === alias)) {
              setAlias(database, { name, version: number }, alias);
            } else report.warn(`@${alias} has moved to ${what} in the store, but not here.`);
          }
          const mark = { key: HIGHEST_TAG, value: String(version.version) };
          putEntries(database, 'registered_model_tags', owner, [mark]);
          report.result.versions++;
        }),
      );
      continue;
    }
    const own = here.get(version.version);
    const differs =
      own?.stage !== version.stage || aliases.some((it) => !own.aliases.includes(it.alias));
    if (own && differs) report.warn(`The stage or aliases of ${what} differ here, and stay so.`);
  }
}

/** A namesake is never joined: its versions have their own numbers, and its own Production. */
function homeOf(
  database: StateDatabase,
  foreign: ForeignModel,
  reserved: string[],
  report: Report,
): string {
  const origin = { key: ORIGIN_TAG, value: digestOf([foreign.name, foreign.creation_timestamp]) };
  const [known] = database.column<string>(
    `SELECT name FROM registered_models JOIN registered_model_tags ON owner = id
     WHERE key = @key AND value = @value`,
    origin,
  );
  if (known !== undefined) return known;

  // MLflow 2 allowed these in a name.
  const valid = foreign.name.replace(/[/:]/g, '-');
  const name = freeName(valid, (each) => reserved.includes(each) || !!findModel(database, each));
  createRegisteredModel(database, { ...foreign, name, tags: [...(foreign.tags ?? []), origin] });
  if (name !== foreign.name) {
    const why = name === valid ? 'has a "/" or ":" in its name' : 'has a namesake in the project';
    report.warn(`The model "${foreign.name}" ${why}, so it is "${name}" here.`);
  }
  return name;
}

function addVersion(
  { tracking, report }: Importing,
  name: string,
  version: ForeignVersion,
  what: string,
): number {
  const { database } = tracking;
  const last = 'SELECT last_version FROM registered_models WHERE name = ?';
  const number = Math.max(version.version, (database.column<number>(last, name)[0] ?? 0) + 1);
  const { isHere, ...place } = placeOfVersion(tracking, version);
  const renumbered = number === version.version ? [] : [String(version.version)];
  const tags = [...version.tags, ...renumbered.map((value) => ({ key: NUMBER_TAG, value }))];
  const stage = stageNamed(version.stage);
  insertVersion(database, { ...version, ...place, name, version: number, stage, tags });
  if (renumbered.length > 0)
    report.warn(`The number of ${what} is taken, so it is ${number} here.`);
  if (!isHere) report.warn(`The files of ${what} were not copied. They were at ${version.source}.`);
  return number;
}
