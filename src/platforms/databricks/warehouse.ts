import { MedallionError } from '../../core/errors.ts';
import type { RestClient } from '../../tracking/remote/rest-client.ts';

interface Warehouse {
  id: string;
  name: string;
  state?: string;
}

/** One that is running, or the only one. Starting one costs money, so none is picked among several. */
export async function chooseWarehouse(client: RestClient): Promise<string> {
  const listed = await client.all<Warehouse>('GET /api/2.0/sql/warehouses', {}, 'warehouses');
  const all = listed.filter(({ state }) => !state?.startsWith('DELET'));
  const chosen = all.length === 1 ? all[0] : all.find(({ state }) => state === 'RUNNING');
  if (chosen) return chosen.id;
  const choices = all.map(({ id, name }) => `${id} (${name})`).join(', ');
  throw new MedallionError(
    'connection',
    all.length === 0
      ? `${client.name} has no SQL warehouse that you may use. Ask its administrator for one.`
      : `${client.name} has no SQL warehouse running. Name the one to start as warehouse_id in ` +
          `the profile, or in DATABRICKS_WAREHOUSE_ID: ${choices}.`,
  );
}
