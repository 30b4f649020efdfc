import { Hono } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import { getPath } from 'hono/utils/url';
import type { Gatekeeper } from '../registry/gatekeeper.ts';
import { listen, type Listening } from './host.ts';
import { errorResponse, HttpError, type App } from './http.ts';
import { addLinkPage } from './link-page.ts';
import { addMlflowApi } from './mlflow/api.ts';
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
}

/** One project over HTTP. Nothing is written to it until a client writes. */
export async function startServer(options: ServerOptions): Promise<Listening> {
  const { folder, port, token, scheme, ...services } = options;
  const store = new ServedStore(folder);
  const app: App = new Hono({
    router: new TrieRouter(),
    // A client whose base address ends in a slash doubles it.
    getPath: (request) => getPath(request).replace(/^\/\//, '/'),
  });
  app.get('/health', (exchange) => exchange.text('OK'));
  addLinkPage(app, folder, scheme);
  addMlflowApi(app, { store, ...services });
  app.onError(errorResponse).notFound(({ req }) => {
    const message =
      `Medallion has no ${req.method} ${req.path}. It serves MLflow's tracking, artifacts and ` +
      'model registry, but not tracing or the other GenAI features.';
    return errorResponse(new HttpError(404, 'ENDPOINT_NOT_FOUND', message));
  });

  const listening = await listen(app, port, token);
  return {
    url: listening.url,
    async [Symbol.asyncDispose]() {
      await listening[Symbol.asyncDispose]();
      store[Symbol.dispose]();
    },
  };
}
