import type { WalkedFile } from '../../tracking/artifact-walk.ts';
import { encodedPath } from '../../tracking/remote/client.ts';
import { ServerError } from '../../tracking/remote/failures.ts';
import type { RestClient } from '../../tracking/remote/rest-client.ts';
import { followLink, type SignedLink } from './signed-link.ts';

/** Whose artifacts they are. */
export type Owner = { run_id: string } | { model_id: string };

interface Credential {
  signed_uri: string;
  type?: string;
  headers?: { name: string; value: string }[];
}

/** The Files API serves volumes, and the files of Unity Catalog's models. */
export function filesRoute(path: string): string {
  return `/api/2.0/fs/files${encodedPath(path)}`;
}

export function putFile(client: RestClient, folder: string, body: WalkedFile): Promise<unknown> {
  const route = filesRoute(`${folder}/${body.relative}`);
  return client.transfer('PUT', `${route}?overwrite=true`, { body });
}

export function readSigned(
  client: RestClient,
  owner: Owner,
  path: string,
  mostBytes?: number,
): Promise<Buffer> {
  return client.retrying(async () =>
    followLink(client, await linkTo(client, owner, path, 'read'), { mostBytes }),
  );
}

export function writeSigned(
  client: RestClient,
  owner: Owner,
  path: string,
  body: WalkedFile,
): Promise<unknown> {
  return client.retrying(async () => {
    const { url, headers, type } = await linkTo(client, owner, path, 'write');
    if (type !== 'AZURE_ADLS_GEN2_SAS_URI') {
      const blob = type === 'AZURE_SAS_URI' && { 'x-ms-blob-type': 'BlockBlob' };
      return followLink(client, { url, headers: { ...headers, ...blob } }, { method: 'PUT', body });
    }
    // A data lake's file is made empty, and then filled.
    await followLink(client, { url: `${url}&resource=file`, headers }, { method: 'PUT' });
    if (body.size === 0) return;
    const filling = { url: `${url}&action=append&position=0&flush=true`, headers };
    return followLink(client, filling, { method: 'PATCH', body });
  });
}

async function linkTo(
  client: RestClient,
  owner: Owner,
  path: string,
  use: 'read' | 'write',
): Promise<SignedLink & { type?: string }> {
  type Answer = {
    credential_infos?: Credential[];
    credentials?: { credential_info: Credential }[];
  };
  const transfer = use === 'read' ? 'download' : 'upload';
  const answer = await ('run_id' in owner
    ? client.call<Answer>(`POST artifacts/credentials-for-${use}`, { ...owner, path: [path] })
    : client.call<Answer>(
        `POST logged-models/${encodeURIComponent(owner.model_id)}/artifacts/credentials-for-${transfer}`,
        { paths: [path] },
      ));
  const given = answer.credential_infos?.[0] ?? answer.credentials?.[0]?.credential_info;
  if (!given) throw new ServerError('connection', `${client.name} gave no link to ${path}.`);
  const headers = Object.fromEntries(given.headers?.map((it) => [it.name, it.value]) ?? []);
  return { url: given.signed_uri, headers, type: given.type };
}
