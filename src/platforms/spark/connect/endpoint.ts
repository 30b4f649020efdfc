import { MedallionError } from '../../../core/errors.ts';
import { isUnencrypted } from '../../../core/server-address.ts';

/** Where a Spark Connect server is, and what it wants with each call. */
export interface SparkEndpoint {
  host: string;
  port: number;
  tls: boolean;
  headers: Record<string, string>;
  /** Asked for on every call, so that it can be renewed. */
  token?: () => Promise<string>;
}

const DEFAULT_PORT = 15002;
const ADDRESS = /^sc:\/\/([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?\/?((?:;[^;]*)*)$/i;
/** Spark's own clients take these as settings, so they are no headers. */
const SETTINGS = /^(token|use_ssl|user_id|user_agent|session_id|grpc_max_message_size)$/;

/** No refusal quotes the address, which may hold a token. */
function malformed(fault: string): MedallionError {
  const form = 'Write it as sc://host:15002, or as sc://host:443/;use_ssl=true;token=TOKEN.';
  return new MedallionError('usage', `SPARK_REMOTE ${fault}. ${form}`);
}

function parametersOf(text: string): Map<string, string> {
  const pairs = text.split(';').filter(Boolean);
  return new Map(
    pairs.map((pair) => {
      const [, name, value = ''] = /^([\w.-]+)=(.*)$/.exec(pair) ?? [];
      if (name === undefined) throw malformed('has a parameter that is not NAME=VALUE');
      try {
        return [name.toLowerCase(), decodeURIComponent(value)];
      } catch {
        throw malformed('has a "%" that is not written as %25');
      }
    }),
  );
}

export function isLoopback({ host }: Pick<SparkEndpoint, 'host'>): boolean {
  return !isUnencrypted(`http://${host}`);
}

/** Reads Spark's own form of address. `otherToken` serves where the address has none. */
export function parseSparkRemote(remote: string, otherToken?: string): SparkEndpoint {
  const [, host, port = DEFAULT_PORT, rest = ''] = ADDRESS.exec(remote.trim()) ?? [];
  if (host === undefined || !URL.canParse(`http://${host}:${port}`)) {
    throw malformed('is not a Spark Connect address');
  }
  const parameters = parametersOf(rest);
  const token = (parameters.get('token') ?? otherToken)?.trim();
  const ssl = parameters.get('use_ssl')?.toLowerCase();
  if (ssl !== undefined && ssl !== 'true' && ssl !== 'false') {
    throw malformed('must have use_ssl as true or false');
  }
  const needsTls = Boolean(token) && !isLoopback({ host });
  if (needsTls && ssl === 'false') {
    throw new MedallionError(
      'usage',
      `SPARK_REMOTE would send its token to ${host} unencrypted. Remove use_ssl=false.`,
    );
  }
  return {
    host,
    port: Number(port),
    tls: needsTls || ssl === 'true',
    headers: Object.fromEntries([...parameters].filter(([name]) => !SETTINGS.test(name))),
    token: token ? () => Promise.resolve(token) : undefined,
  };
}
