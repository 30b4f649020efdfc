import { Hono } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import { getPath } from 'hono/utils/url';
import type { Gatekeeper } from '../registry/gatekeeper.ts';
import { listen, type Listening } from './host.ts';
import { errorResponse, HttpError, type App } from './http.ts';
import { addLinkPage } from './link-page.ts';
import { addMlflowApi } from './mlflow/api.ts';
import type { Predictions } from './predictions.ts';
import type { ServedProject } from './served-project.ts';
import { ServedStore } from './served-store.ts';

export interface ServerOptions {
  folder: string;
  port: number;
  token: string;
  /** That of the editor's own links, such as `vscode` or `vscode-insiders`. */
  scheme: string;
  /** What a client's relative path is relative to. */
  workingFolder: string;
  gatekeeper: Gatekeeper;
  project: ServedProject;
}

/** One project over HTTP. Nothing is written to it until a client writes. */
export async function startServer(options: ServerOptions): Promise<Listening> {
  const { folder, port, token, scheme, project, ...services } = options;
  const store = new ServedStore(folder);
  const app: App = new Hono({
    router: new TrieRouter(),
    // A client whose base address ends in a slash doubles it.
    getPath: (request) => getPath(request).replace(/^\/\//, '/'),
  });
  app.get('/health', (exchange) => exchange.text('OK'));
  addLinkPage(app, folder, scheme);
  addMlflowApi(app, { store, ...services });

  // A server that only tracks runs never loads this.
  let loaded: Promise<Predictions> | undefined;
  const predictions = (): Promise<Predictions> =>
    (loaded ??= import('./predictions.ts').then((it) => new it.Predictions(project, store)));
  app.post('/models/:name/invocations', async ({ req, env }) =>
    (await predictions()).invoke(req.param('name'), env.incoming),
  );
  app.get('/metrics', async () => (await predictions()).scrape());

  app.onError(errorResponse).notFound(({ req }) => {
    const message =
      `Medallion has no ${req.method} ${req.path}. It serves POST /models/NAME/invocations, ` +
      "GET /metrics, and MLflow's tracking, artifacts and model registry, but not tracing or the " +
      'other GenAI features.';
    return errorResponse(new HttpError(404, 'ENDPOINT_NOT_FOUND', message));
  });

  const listening = await listen(app, port, token);
  return {
    url: listening.url,
    async [Symbol.asyncDispose]() {
      await listening[Symbol.asyncDispose]();
      await (await loaded)?.[Symbol.asyncDispose]();
      project[Symbol.dispose]();
      store[Symbol.dispose]();
    },
  };
}
