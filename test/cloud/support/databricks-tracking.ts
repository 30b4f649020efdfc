import { refusal } from './databricks-catalog.ts';
import { Refusal } from './loopback.ts';

/** Runs are kept by a real MLflow server. Experiments' names and artifacts are Databricks's own. */
export function trackingRoutes(state, link: (file: string) => string, tracking) {
  const credential = (id: string, path: string) => ({
    signed_uri: link(`/${id}/${path}`),
    type: state.linkType,
    headers: [{ name: 'x-key', value: 'k' }],
  });

  async function passOn({ method, url, body, fields }, rest: string) {
    if (/^(registered-models|model-versions)/.test(rest)) {
      throw refusal(403, 'PERMISSION_DENIED', 'The workspace model registry is disabled.');
    }
    if (rest === 'experiments/create' && !fields.name.startsWith('/')) {
      throw refusal(400, 'INVALID_PARAMETER_VALUE', 'An experiment name must be an absolute path.');
    }
    const json = { 'Content-Type': 'application/json' };
    const answer = await tracking.send(method, url, body.length > 0 ? body : undefined, json);
    if (answer.status !== 200) throw new Refusal(answer.status, answer.body);
    const info = answer.body.run?.info ?? answer.body.model?.info;
    const owner = info?.model_id ? `logged_models/${info.model_id}` : info?.run_id;
    if (info)
      info.artifact_uri = `dbfs:/databricks/mlflow-tracking/${info.experiment_id}/${owner}/artifacts`;
    return answer.body;
  }

  return {
    'POST /api/2.0/mlflow/artifacts/*': ({ fields: { run_id, path } }) => ({
      credential_infos: path.map((each) => credential(run_id, each)),
    }),
    'POST /api/2.0/mlflow/logged-models/*/artifacts/*': ({ fields }, id) => ({
      credentials: fields.paths.map((each) => ({ credential_info: credential(id, each) })),
    }),
    'GET /api/2.0/mlflow/artifacts/list'({ fields: { run_id, path } }) {
      const within = path ? `${path}/` : '';
      const home = `/${run_id}/${within}`;
      const found = [...state.files].flatMap(([file, { length }]) => {
        const [name, below] = file.slice(home.length).split('/');
        const entry = { path: within + name, is_dir: Boolean(below), file_size: length };
        return file.startsWith(home) ? [[name, entry] as const] : [];
      });
      return { files: [...new Map(found).values()] };
    },
    'GET /api/2.0/mlflow/**': passOn,
    'POST /api/2.0/mlflow/**': passOn,
    'PATCH /api/2.0/mlflow/**': passOn,
  };
}
