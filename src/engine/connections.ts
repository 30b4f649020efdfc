import { MedallionError } from '../core/errors.ts';
import type { RemoteCatalog } from '../lakehouse/remote/remote-catalog.ts';
import { systemOf } from '../protocol/connections.ts';
import type { ServerAccess } from '../protocol/exchange.ts';
import type { MlflowServer } from '../registry/remote/mlflow-server.ts';
import { sparkEndpoint } from './spark.ts';

/** Wires each outside system to the name of its connection. Only the one named is loaded. */

export async function openCatalog(connection: string): Promise<RemoteCatalog> {
  switch (systemOf(connection)) {
    case 'databricks': {
      const { profileOf } = await import('../platforms/databricks/profile.ts');
      const { unityCatalog } = await import('../platforms/databricks/unity-catalog.ts');
      return unityCatalog(profileOf(connection));
    }
    case 'spark': {
      const { sparkCatalog } = await import('../platforms/spark/spark-catalog.ts');
      return sparkCatalog(await sparkEndpoint());
    }
    case 'fabric':
      return (await import('../platforms/fabric/fabric-catalog.ts')).fabricCatalog;
    default:
      throw new MedallionError(
        'usage',
        'A connection is named spark, fabric, databricks or databricks://PROFILE.',
      );
  }
}

export async function mlflowServerAt(access: ServerAccess): Promise<MlflowServer> {
  if (systemOf(access.url) === 'databricks') {
    const { profileOf } = await import('../platforms/databricks/profile.ts');
    const { databricksMlflow } = await import('../platforms/databricks/mlflow.ts');
    return databricksMlflow(profileOf(access.url));
  }
  const { MlflowClient, mlflowEndpoint } = await import('../tracking/remote/client.ts');
  const endpoint = mlflowEndpoint(access);
  return { client: (patience, signal) => new MlflowClient(endpoint, patience, signal) };
}
