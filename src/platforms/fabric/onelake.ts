import { MedallionError } from '../../core/errors.ts';
import { joinPlace } from '../../core/object-address.ts';
import { suggest } from '../../core/suggest.ts';
import { sameName } from '../../lakehouse/catalog.ts';
import { openStorage } from '../../lakehouse/storage/open-storage.ts';
import { ONELAKE_HOST } from '../../protocol/connections.ts';
import type { RestClient } from '../../tracking/remote/rest-client.ts';
import { itemNamed, lakehousesOf, workspacesOf } from './items.ts';

export interface TablesFolder {
  /** By ids, which outlast a renaming and have no characters that an address cannot hold. */
  address: string;
  /** Set where each table is in a schema's folder. */
  defaultSchema?: string;
}

export async function tablesFolder(
  client: RestClient,
  [inWorkspace = '', name = '']: readonly string[],
): Promise<TablesFolder> {
  const workspace = itemNamed(await workspacesOf(client), 'workspace', inWorkspace);
  const { id, properties } = itemNamed(await lakehousesOf(client, workspace), 'lakehouse', name);
  const address = `abfss://${workspace.id}@${ONELAKE_HOST}/${id}/Tables`;
  return { address, defaultSchema: properties?.defaultSchema || undefined };
}

/** Fabric's own list of tables refuses a lakehouse with schemas, so OneLake is asked. */
export function foldersIn(address: string): Promise<string[]> {
  return openStorage(address).subfolders('');
}

/** OneLake minds letter case, and SQL does not. */
export async function descend(
  address: string,
  [name, ...rest]: readonly string[],
): Promise<string> {
  if (name === undefined) return address;
  const folders = await foldersIn(address);
  const found = folders.includes(name) ? name : folders.find((folder) => sameName(folder, name));
  if (found !== undefined) return descend(joinPlace(address, found), rest);
  throw new MedallionError(
    'not-found',
    `The lakehouse has no schema or table "${name}". ${suggest(name, folders)}`,
  );
}
