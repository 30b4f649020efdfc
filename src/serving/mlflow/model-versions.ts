import { deleteRegistryTag, setDescription, setRegistryTag } from '../../registry/annotations.ts';
import { movePastGates } from '../../registry/gatekeeper.ts';
import { deleteVersion } from '../../registry/model-versions.ts';
import { existingVersion, getModelVersion, type VersionKey } from '../../registry/records.ts';
import { searchVersions } from '../../registry/search.ts';
import { registerSource } from '../../registry/sources.ts';
import { stageNamed } from '../../registry/stages.ts';
import type { StateDatabase } from '../../tracking/database.ts';
import { invalid } from '../../tracking/refusals.ts';
import type { Fields } from './fields.ts';
import { pageAs, type Routes } from './route.ts';

export function versionIn(given: Fields): VersionKey {
  const [name, version] = [given.required('name'), given.required('version')];
  if (/^[-+]?\d+$/.test(version)) return { name, version: Number(version) };
  throw invalid(`Parameter 'version' must be an integer, got '${version}'.`);
}

const answer = (database: StateDatabase, key: VersionKey): object => ({
  model_version: getModelVersion(database, key),
});

export const modelVersionRoutes: Routes = {
  'POST model-versions/create'(given, { database }) {
    const name = given.required('name');
    const version = registerSource(database, {
      name,
      source: given.required('source'),
      run_id: given.text('run_id'),
      model_id: given.text('model_id'),
      run_link: given.text('run_link'),
      description: given.text('description'),
      tags: given.entries('tags'),
    });
    return answer(database, { name, version });
  },

  'GET model-versions/get': (given, { database }) => answer(database, versionIn(given)),

  'GET model-versions/get-download-uri': (given, { database }) => ({
    artifact_uri: existingVersion(database, versionIn(given)).location,
  }),

  'GET model-versions/search': (given, { database }) =>
    pageAs('model_versions', searchVersions(database, given.search())),

  'PATCH model-versions/update'(given, { database }) {
    setDescription(database, versionIn(given), given.text('description') ?? '');
    return answer(database, versionIn(given));
  },

  async 'POST model-versions/transition-stage'(given, scope) {
    await movePastGates(scope, versionIn(given), {
      stage: stageNamed(given.required('stage')),
      archive: given.flag('archive_existing_versions') ?? false,
    });
    return answer(scope.database, versionIn(given));
  },

  'DELETE model-versions/delete': (given, { database }) =>
    deleteVersion(database, versionIn(given)),

  'POST model-versions/set-tag': (given, { database }) =>
    setRegistryTag(database, versionIn(given), given.entry()),

  'DELETE model-versions/delete-tag': (given, { database }) =>
    deleteRegistryTag(database, versionIn(given), given.required('key')),
};
