import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { SNIPPETS } from '../../src/extension/server/request-snippets.ts';

const row = { city: `L'Aquila ’ $(echo no) "null" \\ ã`, gift: true, weight: null };
const invocation = { url: 'http://127.0.0.1:1/', token: 't', body: JSON.stringify(row) };
const snippet = (tool) => SNIPPETS[tool](invocation).join('\n');

test.skipIf(process.platform === 'win32')('a shell hands curl the body unchanged', () => {
  const script = `curl() { printf %s "$7"; }\n${snippet('curl')}`;
  expect(String(execFileSync('sh', ['-c', script]))).toBe(invocation.body);
});

test("Python gets its own words for JSON's, but not inside text", () => {
  const city = JSON.stringify(row.city);
  expect(snippet('Python')).toContain(`json={"city":${city},"gift":True,"weight":None},`);
});

test('PowerShell gets one ASCII string', () => {
  const [, quoted] = /-Body '((?:[ -&(-~]|'')*)'$/.exec(snippet('PowerShell'));
  expect(JSON.parse(quoted.replaceAll("''", "'"))).toEqual(row);
});
