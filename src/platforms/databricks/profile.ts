import { MedallionError } from '../../core/errors.ts';
import { isUnencrypted, serverAddress } from '../../core/server-address.ts';
import { suggest } from '../../core/suggest.ts';
import { DATABRICKS, databricksConnection, profileIn } from '../../protocol/connections.ts';
import { readConfigFile, type Section } from './config-file.ts';

const CREDENTIAL_KEYS = ['token', 'client_id', 'client_secret', 'auth_type'] as const;
const COMPUTE_KEYS = ['warehouse_id', 'cluster_id', 'serverless_compute_id'] as const;

type Key = (typeof CREDENTIAL_KEYS)[number] | (typeof COMPUTE_KEYS)[number] | 'workspace_id';

/** A workspace and the way into it, under the names that `.databrickscfg` uses. */
export interface Profile extends Partial<Record<Key, string>> {
  /** Unset where variables alone describe it. */
  name?: string;
  host: string;
}

/** Each key has a variable of the same name. */
function variables(keys: readonly string[]): Section {
  const all = keys.map((key) => [key, process.env[`DATABRICKS_${key.toUpperCase()}`]?.trim()]);
  return Object.fromEntries(all.filter(([, value]) => value)) as Section;
}

/** The connections that this machine's profiles and variables offer. */
export function databricksConnections(): { name: string; address: string }[] {
  const { host } = variables(['host']);
  const named = [...readConfigFile().profiles].map(([name, section]) => ({
    name: databricksConnection(name),
    host: section.host,
  }));
  return [{ name: DATABRICKS, host }, ...named].flatMap(({ name, host }) =>
    host ? { name, address: URL.parse(withScheme(host))?.host ?? '' } : [],
  );
}

/** A host and its credentials come from one place, so that neither can be aimed at another. */
export function profileOf(connection: string): Profile {
  const given = variables(['host', 'workspace_id', ...CREDENTIAL_KEYS]);
  const compute = variables(COMPUTE_KEYS);
  const wanted = profileIn(connection) ?? variables(['config_profile']).config_profile;
  if (wanted === undefined && given.host) {
    return { ...given, ...compute, host: hostAddress(given.host, 'DATABRICKS_HOST') };
  }
  const { file, profiles, defaultProfile } = readConfigFile();
  const name = wanted ?? defaultProfile;
  const section = profiles.get(name);
  if (!section?.host) {
    const withHosts = [...profiles].flatMap(([known, { host }]) => (host ? known : []));
    const advice =
      withHosts.length > 0
        ? `${suggest(name, withHosts)} Name one as databricks://PROFILE.`
        : 'Run "databricks auth login", or set DATABRICKS_HOST and DATABRICKS_TOKEN.';
    throw new MedallionError(
      'connection',
      `Databricks: ${file} has no profile "${name}" with a host. ${advice}`,
    );
  }
  const host = hostAddress(section.host, `the host of the profile "${name}"`);
  const lacksCredentials = CREDENTIAL_KEYS.every((key) => !section[key]);
  const isSameHost = given.host
    ? URL.parse(withScheme(given.host))?.origin === host
    : profileIn(connection) === undefined;
  return { ...(lacksCredentials && isSameHost && given), ...section, ...compute, name, host };
}

function withScheme(host: string): string {
  return host.includes('://') ? host : `https://${host}`;
}

/** An address copied from the browser goes on with a page and `?o=`. */
function hostAddress(text: string, whose: string): string {
  const url = URL.parse(withScheme(text));
  if (url?.protocol.startsWith('http') && !url.username && !isUnencrypted(url.origin)) {
    return serverAddress(url.origin);
  }
  throw new MedallionError(
    'connection',
    `Databricks: write ${whose} as an HTTPS address, such as https://example.cloud.databricks.com.`,
  );
}
