import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { readConfigFile } from '../../src/platforms/databricks/config-file.ts';
import { databricksConnections, profileOf } from '../../src/platforms/databricks/profile.ts';
import { tokenFor } from '../../src/platforms/databricks/sign-in.ts';
import { databricksSparkEndpoint } from '../../src/platforms/databricks/spark-endpoint.ts';
import { stubVariables } from './support/asking.ts';
import { variablesWith } from './support/databricks.ts';

// Nothing here makes a request.
const PROFILES = `; Written by hand
[DEFAULT]
host  = a.example/?o=12
token = to#ken;a  # expires in May

[ana@b.example]
HOST: https://b.example
client_id = id
client_secret = "secret"
cluster_id = 0101-abc

[bare]
host = https://c.example
`;

const use = (text, more = {}) => stubVariables({ ...variablesWith(text), ...more });
afterEach(() => void vi.unstubAllEnvs());

test.each([
  ['UTF-8', PROFILES],
  ['a mark and CRLF', `\ufeff${PROFILES.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${PROFILES}`, 'utf16le')],
])('profiles are read from a file in %s', (_, text) => {
  use(text);
  expect(profileOf('databricks')).toEqual({
    name: 'DEFAULT',
    host: 'https://a.example',
    token: 'to#ken;a',
  });
  const other = profileOf('databricks://ana@b.example');
  expect(other).toMatchObject({ host: 'https://b.example', client_secret: 'secret' });
  expect(other.token).toBeUndefined();
  expect(databricksConnections().map(({ address }) => address)).toEqual([
    'a.example',
    'b.example',
    'c.example',
  ]);
});

test('a name in the Windows code page is read', () => {
  use(Buffer.from('[produção]\nhost = a.example', 'latin1'));
  expect(profileOf('databricks://produção').host).toBe('https://a.example');
});

test('any value survives the file', () => {
  const value = fc.stringMatching(/^[\w#;=:%[\]][\w#;=:%[\]]*\w$/);
  const property = fc.property(fc.array(value), (values) => {
    use(`[p]\n${values.map((it, at) => `k${at} = ${it}`).join('\n')}`);
    expect(Object.values(readConfigFile().profiles.get('p')!)).toEqual(values);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('the default profile can be chosen by the file or by a variable', () => {
  use(`${PROFILES}[__settings__]\ndefault_profile = bare`);
  expect(profileOf('databricks').name).toBe('bare');
  vi.stubEnv('DATABRICKS_CONFIG_PROFILE', 'ana@b.example');
  expect(profileOf('databricks').name).toBe('ana@b.example');
});

test('a token goes only to the host that it was given with', () => {
  use(PROFILES, { DATABRICKS_HOST: 'd.example' });
  expect(profileOf('databricks')).toEqual({ host: 'https://d.example' });
  vi.stubEnv('DATABRICKS_TOKEN', 'for-d');
  expect(profileOf('databricks').token).toBe('for-d');
  expect(profileOf('databricks://DEFAULT')).toMatchObject({
    host: 'https://a.example',
    token: 'to#ken;a',
  });
  expect(profileOf('databricks://bare').token).toBeUndefined();
  vi.stubEnv('DATABRICKS_HOST', 'c.example');
  expect(profileOf('databricks://bare').token).toBe('for-d');
});

test.each([
  [PROFILES, 'databricks://bore', /no profile "bore".*Did you mean "bare"/],
  ['', 'databricks', /Run "databricks auth login", or set DATABRICKS_HOST/],
  ['[DEFAULT]\nhost = http://a.example', 'databricks', /as an HTTPS address/],
  ['[DEFAULT]\nhost = https://me:hunter2@a.example', 'databricks', /^(?!.*hunter2).*HTTPS/],
  ['[DEFAULT]\nhunter2', 'databricks', /^(?!.*hunter2).*"key = value"/],
])('a mistake in the profiles is named (%#)', (text, connection, message) => {
  use(text);
  expect(() => profileOf(connection)).toThrow(message);
});

test('another way to sign in is told what is needed', async () => {
  const profile = { name: 'az', host: 'https://a.example' };
  await expect(tokenFor({ ...profile, auth_type: 'azure-cli' })).rejects.toThrow(
    /^Databricks \(az\) signs in by azure-cli. Medallion needs a token, or a service principal/,
  );
  await expect(tokenFor(profile)).rejects.toThrow('has no credentials that Medallion can use');
});

test('Spark Connect is told the compute in a header', async () => {
  const profile = { host: 'https://a.example', token: 'synthetic' };
  const classic = databricksSparkEndpoint({ ...profile, cluster_id: '0101-abc' });
  expect(classic).toMatchObject({ host: 'a.example', port: 443, tls: true });
  expect(classic.headers).toEqual({ 'x-databricks-cluster-id': '0101-abc' });
  expect(await classic.token!()).toBe('synthetic');
  expect(databricksSparkEndpoint({ ...profile, serverless_compute_id: 'auto' }).headers).toEqual({
    'x-databricks-session-id': expect.stringMatching(/^[\da-f-]{36}$/),
  });
  expect(() => databricksSparkEndpoint(profile)).toThrow('names no compute for Spark');
});
