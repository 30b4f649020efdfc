import { digestOf } from '../core/digest.ts';
import { MedallionError } from '../core/errors.ts';
import type { Call, Method } from '../protocol/requests.ts';
import { remoteModels } from '../registry/remote/remote-models.ts';
import { promoteOnServer, validateOnServer } from '../registry/remote/remote-promotion.ts';
import { BROWSING, MlflowClient } from '../tracking/remote/client.ts';
import { remoteRuns } from '../tracking/remote/remote-runs.ts';
import { RunIndexes } from '../tracking/remote/run-index.ts';
import type { RunStore } from '../tracking/run-store.ts';
import type { Handlers } from './handler.ts';
import { OpenProject } from './open-project.ts';

type Server = NonNullable<Call['server']>;

/** By address. New credentials or a new revision start afresh. */
const kept = new Map<string, { digest: string; indexes: RunIndexes }>();

function indexesOf(server: Server): RunIndexes {
  const digest = digestOf(server);
  const known = kept.get(server.url);
  if (known?.digest === digest) return known.indexes;
  const indexes = new RunIndexes(new MlflowClient(server, BROWSING));
  kept.set(server.url, { digest, indexes });
  return indexes;
}

/** An MLflow server in a project's place, for one request: it has runs and models, and no tables. */
export class OpenServer extends OpenProject {
  readonly #runs: RunStore;
  override readonly ownHandlers: Partial<Handlers<Method>>;

  constructor(server: Server, signal?: AbortSignal) {
    const client = new MlflowClient(server, BROWSING, signal);
    super(client.url);
    this.#runs = remoteRuns(client, indexesOf(server));
    this.ownHandlers = {
      'project/outline': () => ({ name: client.url, tables: [], models: [], dashboards: [] }),
      'drift/latest': () => null,
      'models/list': () => remoteModels(client),
      'models/validate': (_, candidate) => validateOnServer(client, candidate),
      'models/promote': (_, request) => promoteOnServer(client, request),
    };
  }

  override get runs(): RunStore {
    return this.#runs;
  }

  override get project(): never {
    throw this.#noProject();
  }

  override get tracking(): never {
    throw this.#noProject();
  }

  #noProject(): MedallionError {
    return new MedallionError(
      'unsupported',
      `This needs a project's tables, and ${this.folder} is a server. Do it in the project.`,
    );
  }
}
