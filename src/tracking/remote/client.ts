import { MedallionError } from '../../core/errors.ts';
import { serverAddress } from '../../core/server-address.ts';
import type { ServerAccess } from '../../protocol/exchange.ts';
import { storedPath } from '../artifact-paths.ts';
import type { WalkedFile } from '../artifact-walk.ts';
import type { MlflowRun } from '../entities.ts';
import { RestClient, type Endpoint } from './rest-client.ts';

const PROXY = '/api/2.0/mlflow-artifacts/artifacts/';

export function mlflowEndpoint(access: ServerAccess): Endpoint {
  const { token, username, password = '' } = access;
  const url = serverAddress(access.url);
  const basic = username && Buffer.from(`${username}:${password}`).toString('base64');
  const bearer = token && bearerHeader(token);
  // MLflow's own client also prefers the password.
  const headers = basic ? { Authorization: `Basic ${basic}` } : bearer || {};
  return {
    url,
    name: url,
    product: 'MLflow',
    whenUnknown: 'wants a valid token or password (401). Give it one.',
    routes: '/api/2.0/mlflow/',
    headers: () => Promise.resolve(headers),
    secrets: [token ?? '', password],
  };
}

export function bearerHeader(token: string): Record<string, string> {
  if (/^[ -~]+$/.test(token)) return { Authorization: `Bearer ${token}` };
  throw new MedallionError('usage', 'The token has a line break or an accent. Copy it again.');
}

/** MLflow's REST API. The methods here are what a hosted MLflow may do in a way of its own. */
export class MlflowClient extends RestClient {
  /** What the server calls an experiment that a project calls `name`. */
  experimentName(name: string): Promise<string> {
    return Promise.resolve(name);
  }

  runLink({ experiment_id, run_id }: MlflowRun['info']): string {
    return `${this.url}/#/experiments/${experiment_id}/runs/${run_id}`;
  }

  runFile(run_id: string, path: string, mostBytes?: number): Promise<Buffer> {
    const query = new URLSearchParams({ run_id, path }).toString();
    return this.transfer('GET', `/get-artifact?${query}`, { mostBytes });
  }

  /** A logged model's MLmodel file. */
  modelDescription(modelId: string): Promise<Buffer> {
    const model = `/ajax-api/2.0/mlflow/logged-models/${encodeURIComponent(modelId)}`;
    return this.transfer('GET', `${model}/artifacts/files?artifact_file_path=MLmodel`, {});
  }

  /** Undefined if the server takes no files for that address. Any host in it is ignored. */
  uploaderTo(address: string): ((file: WalkedFile) => Promise<unknown>) | undefined {
    const folder = storedPath(address) ?? address.split(PROXY)[1];
    if (folder === undefined) return undefined;
    return (body) =>
      this.transfer('PUT', PROXY + encodedPath(`${folder}/${body.relative}`), { body });
  }
}

export function encodedPath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}
