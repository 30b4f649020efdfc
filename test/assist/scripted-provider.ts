import { ownProfile } from '../editor/support/profile.ts';

const MANIFEST = {
  name: 'scripted',
  publisher: 'test',
  version: '1.0.0',
  engines: { vscode: '^1.104.0' },
  main: 'main.js',
  activationEvents: ['*'],
  contributes: {
    languageModelChatProviders: [{ vendor: 'scripted', displayName: 'Scripted' }],
    commands: [{ command: 'scripted.offer', title: 'Offer the Scripted Model' }],
  },
};

const main = (url: string) => `
const vscode = require('vscode');
const changes = new vscode.EventEmitter();
const models = [];

exports.activate = () => {
  vscode.commands.registerCommand('scripted.offer', () => {
    const sizes = { maxInputTokens: 100000, maxOutputTokens: 1000 };
    models.push({ id: 'parrot', name: 'Parrot', family: 'parrot', version: '1', capabilities: {}, ...sizes });
    changes.fire();
  });
  vscode.lm.registerLanguageModelChatProvider('scripted', {
    onDidChangeLanguageModelChatInformation: changes.event,
    provideLanguageModelChatInformation: () => models,
    provideTokenCount: async () => 1,
    async provideLanguageModelChatResponse(model, messages, options, progress) {
      const body = JSON.stringify(messages.map(({ content }) => content.map((part) => part.value)));
      const { choices } = await (await fetch(${JSON.stringify(url)}, { method: 'POST', body })).json();
      for (const piece of choices[0].message.content.match(/[^]{1,20}/g)) {
        progress.report(new vscode.LanguageModelTextPart(piece));
      }
    },
  });
};
`;

/**
 * A copy of the tests' profile with one more extension. On command it offers VS Code a model, which
 * says whatever `url` does.
 */
export function profileWithProvider(url: string) {
  return ownProfile({
    'extensions/test.scripted-1.0.0/package.json': JSON.stringify(MANIFEST),
    'extensions/test.scripted-1.0.0/main.js': main(url),
  });
}
