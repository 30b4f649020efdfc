import type { Task } from '../core/task.ts';
import type { ConnectionQueries } from '../protocol/connections.ts';
import { mlflowServerAt, openCatalog } from './connections.ts';
import type { Handlers } from './handler.ts';

async function unityAt(connection: string, { signal }: Task) {
  const { BROWSING } = await import('../tracking/remote/rest-client.ts');
  const client = (await mlflowServerAt({ url: connection })).client(BROWSING, signal);
  return { client, ...(await import('../platforms/databricks/unity-models.ts')) };
}

export const connectionHandlers: Handlers<keyof ConnectionQueries> = {
  async 'databricks/connections'() {
    const { databricksConnections } = await import('../platforms/databricks/profile.ts');
    return databricksConnections();
  },

  async 'connections/children'(_, { connection, path }, task) {
    await using catalog = await openCatalog(connection);
    const items = await catalog.children(path, task.signal);
    // Columns keep their table's order.
    if (items[0]?.kind !== 'column') items.sort((a, b) => a.name.localeCompare(b.name));
    return items.map((item) =>
      ['table', 'view'].includes(item.kind)
        ? { ...item, sql_name: catalog.sqlName([...path, item.name]) }
        : item,
    );
  },

  async 'databricks/models'(_, { connection }, task) {
    const { client, unityModels } = await unityAt(connection, task);
    return unityModels(client);
  },

  async 'databricks/versions'(_, { connection, model }, task) {
    const { client, unityVersions } = await unityAt(connection, task);
    return unityVersions(client, model);
  },

  async 'databricks/setAlias'(_, { connection, ...change }, task) {
    const { client, setAlias } = await unityAt(connection, task);
    return setAlias(client, change);
  },
};
