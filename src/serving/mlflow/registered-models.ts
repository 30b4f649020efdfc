import { aliasedVersion, deleteAlias, setAlias } from '../../registry/aliases.ts';
import { deleteRegistryTag, setDescription, setRegistryTag } from '../../registry/annotations.ts';
import { renamePastGates } from '../../registry/gatekeeper.ts';
import { getModelVersion, getRegisteredModel } from '../../registry/records.ts';
import { createRegisteredModel, deleteRegisteredModel } from '../../registry/registered-models.ts';
import { searchRegisteredModels } from '../../registry/search.ts';
import { stageNamed } from '../../registry/stages.ts';
import type { StateDatabase } from '../../tracking/database.ts';
import type { Fields } from './fields.ts';
import { versionIn } from './model-versions.ts';
import { pageAs, unlessEmpty, type Routes } from './route.ts';

const modelIn = (given: Fields): { name: string } => ({ name: given.required('name') });

const answer = (database: StateDatabase, { name }: { name: string }): object => ({
  registered_model: getRegisteredModel(database, name),
});

export const registeredModelRoutes: Routes = {
  'POST registered-models/create'(given, { database }) {
    const details = { description: given.text('description'), tags: given.entries('tags') };
    createRegisteredModel(database, { ...modelIn(given), ...details });
    return answer(database, modelIn(given));
  },

  'GET registered-models/get': (given, { database }) => answer(database, modelIn(given)),

  'GET registered-models/search': (given, { database }) =>
    pageAs('registered_models', searchRegisteredModels(database, given.search())),

  'GET|POST registered-models/get-latest-versions'(given, { database }) {
    const name = given.required('name');
    const { latest_versions = [] } = getRegisteredModel(database, name);
    const stages = given.texts('stages').map(stageNamed);
    const wanted = latest_versions
      .filter(({ current_stage }) => stages.length === 0 || stages.includes(current_stage))
      .map(({ version }) => getModelVersion(database, { name, version: Number(version) }));
    return { model_versions: unlessEmpty(wanted) };
  },

  'PATCH registered-models/update'(given, { database }) {
    setDescription(database, modelIn(given), given.text('description') ?? '');
    return answer(database, modelIn(given));
  },

  'POST registered-models/rename'(given, scope) {
    const [from, name] = [given.required('name'), given.required('new_name')];
    renamePastGates(scope, from, name);
    return answer(scope.database, { name });
  },

  'DELETE registered-models/delete': (given, { database }) =>
    deleteRegisteredModel(database, given.required('name')),

  'POST registered-models/set-tag': (given, { database }) =>
    setRegistryTag(database, modelIn(given), given.entry()),

  'DELETE registered-models/delete-tag': (given, { database }) =>
    deleteRegistryTag(database, modelIn(given), given.required('key')),

  'POST registered-models/alias': (given, { database }) =>
    setAlias(database, versionIn(given), given.required('alias')),

  'GET registered-models/alias'(given, { database }) {
    const version = aliasedVersion(database, given.required('name'), given.required('alias'));
    return { model_version: getModelVersion(database, version) };
  },

  'DELETE registered-models/alias': (given, { database }) =>
    deleteAlias(database, given.required('name'), given.required('alias')),
};
