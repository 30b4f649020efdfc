import { digestOf } from '../core/digest.ts';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { Fetching } from '../lakehouse/remote/remote-catalog.ts';
import { RemoteLakehouse } from '../lakehouse/remote/remote-lakehouse.ts';
import { MOST_FETCHED_ROWS, systemOf } from '../protocol/connections.ts';
import type { Call, Method } from '../protocol/requests.ts';
import type { MlflowServer } from '../registry/remote/mlflow-server.ts';
import { remoteModels } from '../registry/remote/remote-models.ts';
import { promoteOnServer, validateOnServer } from '../registry/remote/remote-promotion.ts';
import { remoteRuns } from '../tracking/remote/remote-runs.ts';
import { BROWSING } from '../tracking/remote/rest-client.ts';
import { RunIndexes } from '../tracking/remote/run-index.ts';
import type { RunStore } from '../tracking/run-store.ts';
import { mlflowServerAt, openCatalog } from './connections.ts';
import type { Handlers } from './handler.ts';
import { OpenProject } from './open-project.ts';

type Server = NonNullable<Call['server']>;

interface Parts {
  runs?: RunStore;
  lakehouse?: Lakehouse;
  handlers: Partial<Handlers<Method>>;
}

/** By address. New credentials or a new revision start afresh. */
const kept = new Map<string, { digest: string; indexes: RunIndexes }>();

/** An MLflow server or a connection in a project's place, for one request. */
export async function openServer(server: Server, task: Task): Promise<OpenProject> {
  const system = systemOf(server.url);
  const hasRuns = system === undefined || system === 'databricks';
  const runs = hasRuns ? runParts(server, await mlflowServerAt(server), task) : undefined;
  const tables = system && tableParts(server.url, task);
  const handlers = { ...runs?.handlers, ...tables?.handlers };
  return new OpenServer(server.url, { ...runs, ...tables, handlers });
}

/** A connection's tables alone, for the command line. */
export function openTables(connection: string, fetching: Fetching): OpenProject {
  const lakehouse = new RemoteLakehouse(() => openCatalog(connection), fetching);
  return new OpenServer(connection, { lakehouse, handlers: {} });
}

function runParts(server: Server, mlflow: MlflowServer, { signal }: Task): Parts {
  const client = mlflow.client(BROWSING, signal);
  const digest = digestOf(server);
  const known = kept.get(server.url);
  const indexes =
    known?.digest === digest ? known.indexes : new RunIndexes(mlflow.client(BROWSING));
  kept.set(server.url, { digest, indexes });
  const staged: Parts['handlers'] = {
    'models/list': () => remoteModels(client),
    'models/validate': (_, candidate) => validateOnServer(client, candidate),
    'models/promote': (_, request) => promoteOnServer(client, request),
  };
  return {
    runs: remoteRuns(client, indexes),
    handlers: {
      'project/outline': () => ({ name: client.url, tables: [], models: [], dashboards: [] }),
      'drift/latest': () => null,
      // A catalog's models have requests of their own.
      ...(mlflow.modelCatalog ? { 'models/list': () => [] } : staged),
    },
  };
}

function tableParts(connection: string, task: Task): Parts {
  const open = () => openCatalog(connection);
  const shown = new RemoteLakehouse(open, { task, mostRows: MOST_FETCHED_ROWS });
  return {
    lakehouse: new RemoteLakehouse(open, { task }),
    handlers: {
      'tables/page': (_, request) => shown.page(request),
      async 'tables/copy'(_, request) {
        const { copyRange } = await import('../lakehouse/query/page.ts');
        return copyRange(shown, request, task.signal);
      },
      async 'tables/chart'(_, { rows, settings }) {
        const { selectionChart } = await import('../lakehouse/charts/chart-data.ts');
        return selectionChart(shown, rows, settings, task.signal);
      },
    },
  };
}

class OpenServer extends OpenProject {
  readonly #parts: Parts;
  override readonly ownHandlers: Parts['handlers'];

  constructor(name: string, parts: Parts) {
    super(name);
    this.#parts = parts;
    this.ownHandlers = parts.handlers;
  }

  override get runs(): RunStore {
    return this.#parts.runs ?? this.#refuse();
  }

  override get lakehouse(): Lakehouse {
    return this.#parts.lakehouse ?? this.#refuse();
  }

  override get project(): never {
    return this.#refuse();
  }

  override get tracking(): never {
    return this.#refuse();
  }

  #refuse(): never {
    throw new MedallionError(
      'unsupported',
      `This needs a project's tables, and ${this.folder} is a server. Do it in the project.`,
    );
  }
}
