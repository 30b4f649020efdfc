import path from 'node:path';
import { scratchFolder } from '../../support/folders.ts';
import { catalogRoutes } from './databricks-catalog.ts';
import { modelRoutes } from './databricks-models.ts';
import { statementRoutes } from './databricks-statements.ts';
import { trackingRoutes } from './databricks-tracking.ts';
import { loopback, Refusal, route } from './loopback.ts';

export const TOKEN = 'synthetic-personal-token';
const SECRET = 'synthetic-client-secret';

/**
 * A workspace and its cloud storage, written from Databricks's SDK and MLflow's client, which
 * `databricks.peer.test.ts` runs against it. `tracking` is an MLflow server that holds its runs.
 */
export async function mockDatabricks(tracking?) {
  const state = {
    warehouses: [{ id: 'w1', name: 'Starter', state: 'STOPPED' }],
    statements: [] as any[],
    models: new Map<string, any>(),
    /** What the Files API and the storage hold, by path. */
    files: new Map<string, Uint8Array>(),
    linkType: 'AWS_PRESIGNED_URL',
    tokenSeconds: 3600,
    /** May throw a Refusal, for the workspace or the storage. */
    meddle: (() => undefined) as (asked) => unknown,
  };
  const storage = await loopback(async (asked) => {
    await state.meddle(asked);
    const { method, path, headers, fields, body } = asked;
    if (headers.authorization || headers['x-key'] !== 'k') throw new Refusal(400);
    if (fields.sig !== 'synthetic-signature') throw new Refusal(403);
    if (method === 'GET') return state.files.get(path) ?? Promise.reject(new Refusal(404));
    const isRight = {
      AZURE_SAS_URI: headers['x-ms-blob-type'] === 'BlockBlob',
      AZURE_ADLS_GEN2_SAS_URI:
        method === 'PUT'
          ? fields.resource === 'file' && !body.length
          : state.files.has(path) && fields.flush,
    }[state.linkType];
    if (isRight === false) throw new Refusal(400);
    state.files.set(path, body);
    return {};
  });
  const link = (file: string) => `${storage.url}${encodeURI(file)}?sig=synthetic-signature`;
  const issued = [TOKEN];
  const open = {
    'GET /.well-known/databricks-config': () => ({ oidc_endpoint: `${server.url}/oidc` }),
    'GET /oidc/.well-known/oauth-authorization-server': () => ({
      authorization_endpoint: `${server.url}/oidc/v1/authorize`,
      token_endpoint: `${server.url}/oidc/v1/token`,
    }),
    'POST /oidc/v1/token'({ headers, body }) {
      const form = new URLSearchParams(String(body));
      const isRight =
        form.get('grant_type') === 'client_credentials' && form.get('scope') === 'all-apis';
      if (!isRight || headers.authorization !== `Basic ${btoa(`robot:${SECRET}`)}`) {
        throw new Refusal(401, { error: 'invalid_client' });
      }
      issued.push(`synthetic-oauth-${issued.length}`);
      return { access_token: issued.at(-1), token_type: 'Bearer', expires_in: state.tokenSeconds };
    },
  };
  const routes = {
    'GET /api/2.0/preview/scim/v2/Me': () => ({ userName: 'ana@example.com' }),
    ...catalogRoutes,
    ...statementRoutes(state, link),
    ...modelRoutes(state),
    ...(tracking && trackingRoutes(state, link, tracking)),
  };
  const server = await loopback(async (asked, response) => {
    await state.meddle(asked);
    const unguarded = route(open, asked);
    if (unguarded) return unguarded();
    const { authorization = '' } = asked.headers;
    if (!issued.includes(authorization.replace('Bearer ', ''))) {
      throw new Refusal(403, {
        error_code: 403,
        message: `Invalid access token: ${authorization}`,
      });
    }
    response.setHeader('x-databricks-org-id', '1');
    const handler = route(routes, asked);
    if (handler) return handler();
    throw new Refusal(404, { error_code: 'ENDPOINT_NOT_FOUND', message: `No ${asked.path}` });
  });
  const profiles = `[DEFAULT]\nhost = ${server.url}\ntoken = ${TOKEN}
[robot]\nhost = ${server.url}\nclient_id = robot\nclient_secret = ${SECRET}
[stale]\nhost = ${server.url}\ntoken = synthetic-expired-token\n`;
  return Object.assign(state, {
    url: server.url,
    seen: server.seen,
    storage,
    variables: variablesWith(profiles),
    close: () => [server, storage].forEach((each) => each.close()),
  });
}

/** Names a file of these profiles, and hides whatever Databricks settings the machine has. */
export function variablesWith(profiles: string | Uint8Array): Record<string, string> {
  const own = Object.keys(process.env).filter((name) => name.startsWith('DATABRICKS_'));
  return {
    ...Object.fromEntries(own.map((name) => [name, ''])),
    DATABRICKS_CONFIG_FILE: path.join(scratchFolder({ profiles }), 'profiles'),
  };
}
