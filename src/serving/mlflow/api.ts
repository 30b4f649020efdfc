import { jsonResponse, type App, type Exchange } from '../http.ts';
import type { ServedStore } from '../served-store.ts';
import { artifactRoutes, fileRoutes } from './artifacts.ts';
import { experimentRoutes } from './experiments.ts';
import type { Fields } from './fields.ts';
import { loggedModelRoutes } from './logged-models.ts';
import { metricRoutes } from './metrics.ts';
import { modelVersionRoutes } from './model-versions.ts';
import { registeredModelRoutes } from './registered-models.ts';
import { bodyFields, queryFields, type Route, type Routes, type Scope } from './route.ts';
import { runRoutes } from './runs.ts';

/** The release whose answers these are held to. */
const MLFLOW_VERSION = '3.18.2';

const SERVER_INFO = {
  store_type: 'SqlStore',
  artifact_serving_enabled: true,
  workspaces_enabled: false,
  trace_archival_enabled: false,
  multipart_uploads_enabled: false,
  multipart_downloads_enabled: false,
  presigned_upload_run_id_supported: false,
  presigned_upload_model_id_supported: false,
};

const API: Routes = {
  ...experimentRoutes,
  ...runRoutes,
  ...metricRoutes,
  ...artifactRoutes,
  ...loggedModelRoutes,
  ...registeredModelRoutes,
  ...modelVersionRoutes,
};

export function addMlflowApi(
  app: App,
  { store, ...services }: { store: ServedStore } & Pick<Scope, 'gatekeeper' | 'workingFolder'>,
): void {
  async function answer(route: Route, given: Fields, exchange: Exchange): Promise<Response> {
    const tracking = store.current();
    const result = await route(given, {
      tracking,
      database: tracking.database,
      exchange,
      ...services,
    });
    return result instanceof Response ? result : jsonResponse(JSON.stringify(result ?? {}));
  }

  function mount(routes: Routes, prefix: string, { jsonBodies }: { jsonBodies: boolean }): void {
    for (const [address, route] of Object.entries(routes)) {
      const [methods = '', path = ''] = address.split(' ');
      // MLflow's own web pages call the same routes under a second name.
      const paths = new Set([prefix + path, (prefix + path).replace(/^\/api\//, '/ajax-api/')]);
      app.on(methods.split('|'), [...paths], async (exchange) => {
        const hasJson = jsonBodies && !['GET', 'HEAD'].includes(exchange.req.method);
        return answer(
          route,
          hasJson ? await bodyFields(exchange) : queryFields(exchange),
          exchange,
        );
      });
    }
  }

  app.get('/version', (exchange) => exchange.text(MLFLOW_VERSION));
  mount({ 'GET server-info': () => SERVER_INFO }, '/api/3.0/mlflow/', { jsonBodies: false });
  mount(API, '/api/2.0/mlflow/', { jsonBodies: true });
  mount(fileRoutes, '', { jsonBodies: false });
}
