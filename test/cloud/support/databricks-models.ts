import { paged, refusal } from './databricks-catalog.ts';

const MODELS = '/api/2.0/mlflow/unity-catalog/registered-models';
const VERSIONS = '/api/2.0/mlflow/unity-catalog/model-versions';

/** Unity Catalog's models, and the Files API that holds their files. */
export function modelRoutes({ models, files }) {
  function modelNamed(name: string) {
    if (models.has(name)) return models.get(name);
    throw refusal(404, 'RESOURCE_DOES_NOT_EXIST', `Routine or Model '${name}' does not exist.`);
  }
  function versionOf({ name, version }) {
    const found = modelNamed(name).versions[Number(version) - 1];
    if (found) return found;
    throw refusal(404, 'RESOURCE_DOES_NOT_EXIST', `Model version '${version}' does not exist.`);
  }
  const whole = (name: string) => ({ ...modelNamed(name), versions: undefined });
  /** MLflow's client says of a search that it gives neither of these. */
  const brief = (item) => ({ ...item, tags: undefined, aliases: undefined, versions: undefined });

  return {
    [`POST ${MODELS}/create`]({ fields }) {
      if (fields.name.split('.').length !== 3) {
        throw refusal(400, 'INVALID_PARAMETER_VALUE', 'Please specify all three levels.');
      }
      if (models.has(fields.name)) throw refusal(400, 'RESOURCE_ALREADY_EXISTS', 'It exists.');
      models.set(fields.name, { ...fields, aliases: [], versions: [] });
      return { registered_model: whole(fields.name) };
    },
    [`GET ${MODELS}/get`]: ({ fields }) => ({ registered_model: whole(fields.name) }),
    [`GET ${MODELS}/search`]: ({ fields }) =>
      paged('registered_models', [...models.values()].map(brief), fields),
    [`POST ${MODELS}/alias`]({ fields: { name, alias, version } }) {
      versionOf({ name, version });
      const model = modelNamed(name);
      model.aliases = [...model.aliases.filter((it) => it.alias !== alias), { alias, version }];
    },
    [`GET ${MODELS}/alias`]({ fields: { name, alias } }) {
      const { version } = modelNamed(name).aliases.find((it) => it.alias === alias);
      return { model_version: versionOf({ name, version }) };
    },
    [`POST ${VERSIONS}/create`]({ fields }) {
      const { versions } = modelNamed(fields.name);
      const version = String(versions.length + 1);
      const made = { version, status: 'PENDING_REGISTRATION', creation_timestamp: Date.now() };
      versions.push({ ...fields, ...made });
      return { model_version: versions.at(-1) };
    },
    [`POST ${VERSIONS}/finalize`]({ fields }) {
      const home = `/Models/${fields.name.replaceAll('.', '/')}/${fields.version}`;
      if (!files.has(`${home}/MLmodel`)) throw refusal(400, 'INVALID_STATE', 'It has no MLmodel.');
      return { model_version: Object.assign(versionOf(fields), { status: 'READY' }) };
    },
    [`GET ${VERSIONS}/get`]: ({ fields }) => ({ model_version: versionOf(fields) }),
    [`GET ${VERSIONS}/search`]({ fields }) {
      const name = /^name ?= ?'(.+)'$/.exec(fields.filter)![1]!;
      return paged('model_versions', modelNamed(name).versions.map(brief).toReversed(), fields);
    },
    'PUT /api/2.0/fs/files/**'({ body }, path) {
      if (!/^(Models|Volumes)\//.test(path)) throw refusal(400, 'BAD_REQUEST', 'Invalid path.');
      files.set(`/${path}`, body);
    },
    'GET /api/2.0/fs/files/**': (_, path) =>
      files.get(`/${path}`) ?? Promise.reject(refusal(404, 'NOT_FOUND', 'No such file.')),
  };
}
