import { spawn, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import {
  ContainerClient,
  ContainerSASPermissions,
  StorageSharedKeyCredential,
} from '@azure/storage-blob';
import { AZURITE_SCRIPT, hasAzurite } from '../../scripts/lib/azurite.ts';
import { PEER_ENV, PEER_PYTHON } from '../../scripts/lib/python.ts';
import { installedPath } from '../../src/core/installation.ts';
import type { Prerequisite } from '../support/prerequisites.ts';
import { startRelay, type Relay } from './relay.ts';

export const AZURITE: Prerequisite = { name: 'Azurite', available: hasAzurite() };
export const SECRET = btoa('a key that must never be shown');

/** A local server with the bucket `lake`. Medallion reaches it through a relay. */
export interface Service {
  origin: string;
  relay: Relay;
  variables: Record<string, string>;
  /** Variables under which the relay may add `shortPages` to a listing, which a key would sign. */
  unsigned: Record<string, string>;
  shortPages: string;
  /** How delta-rs names a table, and signs in. */
  forPeer: (key: string) => { table: string; options: Record<string, string> };
  put: (key: string, content: string | Buffer) => Promise<unknown>;
  stop: () => void;
}

async function addressFrom(child: ChildProcess) {
  for await (const line of createInterface(child.stdout!)) {
    const url = /http:\/\/127\.0\.0\.1:[1-9]\d*/.exec(line)?.[0];
    if (url) return url;
  }
  throw new Error('The server ended before it listened.');
}

const peer = (script: string) =>
  spawn(PEER_PYTHON, [installedPath('test', 'peers', script)], {
    env: PEER_ENV,
    stdio: ['pipe', 'pipe', 'inherit'],
  });

export async function startMoto(): Promise<Service> {
  const child = peer('moto_server.py');
  const url = await addressFrom(child);
  const put = async (key: string, body: string | Buffer) => {
    // moto checks no signature, but lets nobody without one replace an object.
    const headers = { 'content-type': 'application/octet-stream', authorization: 'anyone' };
    const path = key.split('/').map(encodeURIComponent).join('/');
    const answer = await fetch(`${url}/lake/${path}`, { method: 'PUT', body, headers });
    if (!answer.ok) throw new Error(`moto answered ${answer.status}.`);
  };
  await fetch(`${url}/lake`, { method: 'PUT' });
  const relay = await startRelay(url);
  const keys = { AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: SECRET };
  const options = {
    ...keys,
    AWS_ENDPOINT_URL: url,
    AWS_REGION: 'us-east-1',
    AWS_ALLOW_HTTP: 'true',
  };
  return {
    origin: 's3://lake',
    relay,
    variables: { ...keys, AWS_ENDPOINT_URL: relay.url },
    unsigned: {},
    shortPages: '&max-keys=2',
    forPeer: (key) => ({ table: `s3://lake/${key}`, options }),
    put,
    stop: () => (relay.close(), void child.kill()),
  };
}

export async function startAzurite(): Promise<Service> {
  const flags = [
    '--disableTelemetry',
    '--inMemoryPersistence',
    '--skipApiVersionCheck',
    '--silent',
  ];
  const place = ['--blobHost', '127.0.0.1', '--blobPort', '0'];
  const child = spawn(process.execPath, [AZURITE_SCRIPT, ...place, ...flags], {
    env: { ...process.env, AZURITE_ACCOUNTS: `team:${SECRET}` },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const url = await addressFrom(child);
  const container = new ContainerClient(
    `${url}/team/lake`,
    new StorageSharedKeyCredential('team', SECRET),
  );
  await container.create();
  const signed = await container.generateSasUrl({
    permissions: ContainerSASPermissions.parse('racwdl'),
    expiresOn: new Date(Date.now() + 86_400_000),
  });
  const relay = await startRelay(url);
  const connection = (credential: string) => ({
    AZURE_STORAGE_CONNECTION_STRING: `BlobEndpoint=${relay.url}/team;${credential}`,
  });
  const options = {
    azure_storage_account_name: 'team',
    azure_storage_account_key: SECRET,
    azure_storage_endpoint: `${url}/team`,
    allow_http: 'true',
  };
  return {
    origin: 'abfss://lake@team.dfs.core.windows.net',
    relay,
    variables: connection(`AccountName=team;AccountKey=${SECRET}`),
    unsigned: connection(`SharedAccessSignature=${signed.split('?')[1]}`),
    shortPages: '&maxresults=2',
    forPeer: (key) => ({ table: `az://lake/${key}`, options }),
    put: (key, body) => container.getBlockBlobClient(key).upload(body, Buffer.byteLength(body)),
    stop: () => (relay.close(), void child.kill('SIGKILL')),
  };
}

/** One interpreter for all the steps, which are answered in turn. */
export function startDeltaRs() {
  const child = peer('delta_rs_objects.py');
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async ask(step: object): Promise<any> {
      child.stdin.write(`${JSON.stringify(step)}\n`);
      const { result, error } = JSON.parse((await answers.next()).value);
      if (error) throw new Error(error);
      return result;
    },
    stop: () => void child.kill(),
  };
}
