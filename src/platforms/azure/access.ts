import { requireApprovedHost } from '../../core/approved-hosts.ts';
import { MedallionError } from '../../core/errors.ts';
import { isUnencrypted } from '../../core/server-address.ts';

/** Where an account's blobs are, and what opens them. With no key or SAS, it is a token. */
export interface Access {
  account: string;
  endpoint: string;
  key?: string;
  sas?: string;
}

/** A host of Microsoft's that has the Data Lake API, beside which the same files are blobs. */
const DATA_LAKE_HOST =
  /^([^.]+)\.dfs(\.(?:core\.(?:windows\.net|usgovcloudapi\.net|chinacloudapi\.cn)|fabric\.microsoft\.com))$/;

/**
 * An address comes from a project file, so its host must be approved. The user has done that by
 * naming the same account in the environment, whose endpoint is then the one that is used.
 */
export function accessTo(host: string): Access {
  const account = host.split('.')[0] ?? '';
  const blobHost = host.replace(DATA_LAKE_HOST, '$1.blob$2');
  // OneLake takes no key or SAS that was made for some unnamed account.
  const mayBeMeant = (given: Partial<Access>): boolean =>
    given.endpoint !== undefined || !host.endsWith('.fabric.microsoft.com');
  const own = [fromConnectionString(), fromVariables()].find(
    (given) =>
      given && (given.account ? given.account.toLowerCase() === account : mayBeMeant(given)),
  );
  const isNamed = own?.account !== undefined && blobHost === `${account}.blob.core.windows.net`;
  if (own?.endpoint === undefined && !isNamed) requireApprovedHost(host, 'your Azure credentials');

  const access = { ...own, account, endpoint: checked(own?.endpoint ?? `https://${blobHost}`) };
  // A key only signs, whereas a token or a SAS is itself sent.
  if (access.key === undefined && isUnencrypted(access.endpoint)) {
    const message = `Azure credentials are not sent unencrypted to ${access.endpoint}. Use https.`;
    throw new MedallionError('connection', message);
  }
  return access;
}

function fromVariables(): Partial<Access> {
  const variable = (name: string): string | undefined =>
    nonEmpty(process.env[`AZURE_STORAGE_${name}`]);
  // The shorter names are the Azure CLI's.
  return {
    account: variable('ACCOUNT_NAME') ?? variable('ACCOUNT'),
    endpoint: variable('ENDPOINT'),
    key: variable('ACCOUNT_KEY') ?? variable('KEY'),
    sas: variable('SAS_TOKEN'),
  };
}

function fromConnectionString(): Partial<Access> | undefined {
  const text = nonEmpty(process.env.AZURE_STORAGE_CONNECTION_STRING);
  if (text === undefined) return undefined;
  const field = (name: string): string | undefined =>
    nonEmpty(new RegExp(`(?:^|;)\\s*${name}=([^;]*)`, 'i').exec(text)?.[1]);
  const blobEndpoint = field('BlobEndpoint');
  const account = field('AccountName') ?? accountAt(blobEndpoint);
  if (account === undefined) {
    const message = 'AZURE_STORAGE_CONNECTION_STRING has neither AccountName nor BlobEndpoint.';
    throw new MedallionError('connection', `${message} Copy it again from the portal.`);
  }
  const suffix = field('EndpointSuffix') ?? 'core.windows.net';
  return {
    account,
    endpoint: blobEndpoint ?? `https://${account}.blob.${suffix}`,
    key: field('AccountKey'),
    sas: field('SharedAccessSignature'),
  };
}

/** An emulator has the account in its path, and the service in its host. */
function accountAt(endpoint = ''): string | undefined {
  const url = URL.parse(endpoint);
  return nonEmpty(url?.pathname.split('/')[1]) ?? url?.hostname.split('.')[0];
}

function checked(endpoint: string): string {
  const url = URL.parse(endpoint);
  if (url?.protocol.startsWith('http') && !url.username && !url.password && !url.search) {
    return url.origin + url.pathname.replace(/\/+$/, '');
  }
  throw new MedallionError(
    'connection',
    'An Azure endpoint is an address such as https://ACCOUNT.blob.core.windows.net, with no "?".',
  );
}

function nonEmpty(text: string | undefined): string | undefined {
  const trimmed = text?.trim();
  return trimmed === '' ? undefined : trimmed;
}
