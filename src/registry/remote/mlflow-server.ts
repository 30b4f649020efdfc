import type { PushedVersion } from '../../protocol/exchange.ts';
import type { Entry } from '../../tracking/entities.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import type { Patience } from '../../tracking/remote/rest-client.ts';

interface Annotated {
  description?: string;
  tags?: Entry[];
}

/** A registry that is not MLflow's own, and keeps a copy of each version's files. */
export interface ModelCatalog {
  /** Throws if it would not take this name or these files. It sends nothing. */
  refuseUnfit(name: string, folder: string): Promise<void>;
  /** Registering the same `source` again makes no second version. */
  register(
    model: Annotated & { name: string },
    version: Annotated & { source: string; run_id: string; model_id?: string },
    folder: string,
  ): Promise<PushedVersion>;
}

/** An MLflow server, on its own or as part of a platform. */
export interface MlflowServer {
  client: (patience: Patience, signal?: AbortSignal) => MlflowClient;
  modelCatalog?: (client: MlflowClient) => ModelCatalog;
}
