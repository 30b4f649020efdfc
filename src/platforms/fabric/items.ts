import { MedallionError, messageOf } from '../../core/errors.ts';
import { isUnencrypted, serverAddress } from '../../core/server-address.ts';
import { suggest } from '../../core/suggest.ts';
import { sameName } from '../../lakehouse/catalog.ts';
import { FABRIC_SCOPE } from '../../protocol/connections.ts';
import { bearerHeader } from '../../tracking/remote/client.ts';
import { BROWSING, RestClient } from '../../tracking/remote/rest-client.ts';
import { azureToken } from '../azure/token.ts';

/** A workspace or a lakehouse. */
export interface Item {
  id: string;
  displayName: string;
  description?: string;
  /** Only a lakehouse with schemas has a default one. */
  properties?: { defaultSchema?: string };
}

export function fabricClient(signal: AbortSignal): RestClient {
  const url = serverAddress(process.env.MEDALLION_FABRIC_URL || 'https://api.fabric.microsoft.com');
  if (isUnencrypted(url)) {
    throw new MedallionError('connection', 'MEDALLION_FABRIC_URL must be an HTTPS address.');
  }
  const endpoint = {
    url,
    name: 'Fabric',
    product: 'Fabric',
    whenUnknown:
      'does not accept this sign-in (401). Sign in again, with an account that has a Fabric licence.',
    routes: '/v1/',
    paging: { asked: 'continuationToken', given: 'continuationToken' },
    headers: async () => bearerHeader(await fabricToken()),
  };
  return new RestClient(endpoint, BROWSING, signal);
}

function fabricToken(): Promise<string> {
  return azureToken(FABRIC_SCOPE, 'MEDALLION_FABRIC_TOKEN').catch((error: unknown) => {
    throw new MedallionError('connection', `Cannot reach Fabric: ${messageOf(error)}`);
  });
}

export function workspacesOf(client: RestClient): Promise<Item[]> {
  return client.all('GET workspaces', {}, 'value');
}

export function lakehousesOf(client: RestClient, { id }: Item): Promise<Item[]> {
  return client.all(`GET workspaces/${encodeURIComponent(id)}/lakehouses`, {}, 'value');
}

/** By its name, in any letter case, or by its id. */
export function itemNamed(items: Item[], kind: string, name: string): Item {
  const found =
    items.find(({ id, displayName }) => displayName === name || id === name) ??
    items.find(({ displayName }) => sameName(displayName, name));
  if (found) return found;
  const advice = suggest(
    name,
    items.map(({ displayName }) => displayName),
  );
  throw new MedallionError(
    'not-found',
    `Fabric has no ${kind} "${name}" that you may see. ${advice}`,
  );
}
