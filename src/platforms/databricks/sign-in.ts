import { execFile } from 'node:child_process';
import os from 'node:os';
import { promisify } from 'node:util';
import { digestOf } from '../../core/digest.ts';
import { errorCode, MedallionError } from '../../core/errors.ts';
import type { Described } from '../../tracking/remote/failures.ts';
import { BROWSING, RestClient } from '../../tracking/remote/rest-client.ts';
import type { Profile } from './profile.ts';

interface Token {
  value: string;
  expires: number;
}

const RENEW_EARLY_MS = 60_000;
const CLI_LIMIT_MS = 10_000;

/** By a digest of the profile, so that an edit to it takes effect at once. */
const tokens = new Map<string, Promise<Token>>();

export function described({ name, host }: Profile): Described {
  const whose = name === undefined ? 'the DATABRICKS_ variables' : `the profile "${name}"`;
  return {
    name: `Databricks (${name ?? new URL(host).host})`,
    product: 'Databricks',
    whenUnknown: `does not accept the credentials of ${whose} (401). They may have expired: renew them.`,
  };
}

/** A token that the workspace accepts, renewed before it expires. */
export async function tokenFor(profile: Profile): Promise<string> {
  const key = digestOf(profile);
  const kept = await tokens.get(key)?.catch(() => undefined);
  if (kept && kept.expires - Date.now() > RENEW_EARLY_MS) return kept.value;
  const fresh = newToken(profile);
  tokens.set(key, fresh);
  return (await fresh).value;
}

async function newToken(profile: Profile): Promise<Token> {
  const { token, client_id, client_secret } = profile;
  const { auth_type: type = token ? 'pat' : client_secret ? 'oauth-m2m' : undefined } = profile;
  if (type === 'pat' && token) return { value: token, expires: Infinity };
  if (type === 'oauth-m2m' && client_id && client_secret) {
    return servicePrincipalToken(profile, `${client_id}:${client_secret}`, client_secret);
  }
  if (type === 'databricks-cli') return commandLineToken(profile);
  const isOurs = type === undefined || ['pat', 'oauth-m2m'].includes(type);
  const cause = isOurs ? 'has no credentials that Medallion can use' : `signs in by ${type}`;
  throw new MedallionError(
    'connection',
    `${described(profile).name} ${cause}. Medallion needs a token, or a service principal's ` +
      'client_id and client_secret, or a profile made by "databricks auth login".',
  );
}

async function servicePrincipalToken(
  profile: Profile,
  pair: string,
  secret: string,
): Promise<Token> {
  const headers = { Authorization: `Basic ${Buffer.from(pair).toString('base64')}` };
  const endpoint = { ...described(profile), url: profile.host, routes: '', secrets: [secret] };
  const client = new RestClient({ ...endpoint, headers: () => Promise.resolve(headers) }, BROWSING);
  const answer = await client.transfer('POST', '/oidc/v1/token', {
    body: 'grant_type=client_credentials&scope=all-apis',
    headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
  });
  return tokenIn(String(answer), profile);
}

/** The Databricks CLI keeps and renews the session that a user began in the browser. */
async function commandLineToken(profile: Profile): Promise<Token> {
  const which = profile.name === undefined ? `--host=${profile.host}` : `--profile=${profile.name}`;
  const program = process.env.DATABRICKS_CLI_PATH || 'databricks';
  // Its own variables would override the profile.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^DATABRICKS_(HOST|TOKEN|CLIENT_)/.test(name)),
  );
  // Windows looks for programs in the working folder first, so that must not be a project's.
  const options = { env, cwd: os.homedir(), timeout: CLI_LIMIT_MS, windowsHide: true };
  const { stdout } = await promisify(execFile)(program, ['auth', 'token', which], options).catch(
    (error: unknown) => {
      const cause =
        errorCode(error) === 'ENOENT'
          ? 'is not on PATH. Install it, or name it in DATABRICKS_CLI_PATH'
          : `gave no token. Run "databricks auth login ${which}"`;
      throw new MedallionError(
        'connection',
        `${described(profile).name} signs in through the Databricks CLI, which ${cause}.`,
      );
    },
  );
  return tokenIn(stdout, profile);
}

function tokenIn(answer: string, profile: Profile): Token {
  let sent: { access_token?: unknown; expires_in?: number; expiry?: string } | null = null;
  try {
    sent = JSON.parse(answer) as { access_token?: unknown };
  } catch {
    // The parser's own message would quote the answer.
  }
  if (typeof sent?.access_token !== 'string') {
    throw new MedallionError(
      'connection',
      `${described(profile).name} gave no token on signing in. Check that the host is a workspace's.`,
    );
  }
  const { access_token: value, expires_in = 0, expiry } = sent;
  return { value, expires: expiry ? Date.parse(expiry) : Date.now() + 1000 * expires_in };
}
