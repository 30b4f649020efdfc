import { expect, test, vi } from 'vitest';
import {
  microsoftToken,
  STORAGE_SCOPE,
  useMicrosoftAccount,
} from '../../src/extension/remote/microsoft-account.ts';
import { FABRIC_SCOPE } from '../../src/protocol/connections.ts';

const { getSession, settings } = vi.hoisted(() => ({ getSession: vi.fn(), settings: new Map() }));
vi.mock('vscode', () => ({
  authentication: { getSession },
  ConfigurationTarget: {},
  workspace: {
    getConfiguration: () => ({
      get: (key) => settings.get(key),
      update: (key, value) => settings.set(key, value),
    }),
  },
}));

test('the account is used only between signing in and disconnecting', async () => {
  getSession.mockImplementation(async (_, [scope]) => ({ accessToken: `for ${scope}` }));
  expect(microsoftToken(FABRIC_SCOPE, 'fabric')).toBeUndefined();
  await useMicrosoftAccount(true);
  expect(getSession.mock.calls).toEqual(
    [FABRIC_SCOPE, STORAGE_SCOPE].map((scope) => ['microsoft', [scope], { createIfNone: true }]),
  );
  expect(await microsoftToken(STORAGE_SCOPE, '/project')).toBe(`for ${STORAGE_SCOPE}`);
  await useMicrosoftAccount(false);
  expect(microsoftToken(STORAGE_SCOPE, '/project')).toBeUndefined();
});

test('a project does not wait for an account that keeps silent', async () => {
  await useMicrosoftAccount(true);
  const session = Promise.withResolvers();
  getSession.mockReturnValue(session.promise);
  const forFabric = microsoftToken(FABRIC_SCOPE, 'fabric');
  expect(await microsoftToken(FABRIC_SCOPE, '/project')).toBeUndefined();
  session.resolve({ accessToken: 'late' });
  expect(await forFabric).toBe('late');
  expect(await microsoftToken(FABRIC_SCOPE, '/project')).toBe('late');
});
