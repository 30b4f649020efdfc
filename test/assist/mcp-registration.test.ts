import { expect, test, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { offerMcpServers } from '../../src/extension/assist/mcp.ts';

const { settings, registered } = vi.hoisted(() => ({ settings: {}, registered: {} as any }));

// The editor of the other tests has its AI features off, so nothing there asks for a server.
vi.mock('vscode', () => ({
  EventEmitter: class {},
  Disposable: { from: () => ({}) },
  McpStdioServerDefinition: function (label, command, args, env) {
    return { label, command, args, env };
  },
  lm: { registerMcpServerDefinitionProvider: (id, provider) => (registered[id] = provider) },
  workspace: {
    getConfiguration: () => ({ get: (name) => settings[name] }),
    onDidChangeConfiguration: () => ({}),
  },
}));
vi.mock('../../src/extension/engine/variables.ts', () => ({
  variablesFor: async ({ folder }) => ({ SECRET: `of ${folder}` }),
}));

test('a project gets a server with no values until the user shares them, and no stored secret', async () => {
  const all = [{ folder: '/work/shop', label: 'shop', whereabouts: '' }];
  const services: any = { projects: { all, onDidChangeList: () => ({}) } };
  offerMcpServers({ asAbsolutePath: (file) => `/extension/${file}` } as any, services);
  const provider = registered[manifest.contributes.mcpServerDefinitionProviders[0].id];

  const command = ['/extension/dist/cli.js', '-C', '/work/shop', 'mcp'];
  const [server] = await provider.provideMcpServerDefinitions();
  expect(server.args).toEqual([...command, '--no-values']);
  expect(server.env).toEqual({ ELECTRON_RUN_AS_NODE: '1' });
  expect((await provider.resolveMcpServerDefinition(server)).env.SECRET).toBe('of /work/shop');

  settings['ask.shareValues'] = true;
  expect((await provider.provideMcpServerDefinitions())[0].args).toEqual(command);
});
