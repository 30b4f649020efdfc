import path from 'node:path';
import { writeFiles } from '../support/folders.ts';

/** VS Code takes a language only if it has a pack for it. These leave its own words English. */
export function addLanguagePacks(profile: string, languages: string[]) {
  const data = path.join(profile, 'data');
  const pack = {
    hash: 'empty',
    extensions: [{ extensionIdentifier: { id: 'test.language-pack' }, version: '1.0.0' }],
    translations: { vscode: path.join(data, 'empty.i18n.json') },
  };
  const packs = languages.map((language) => [language, { ...pack, label: language }]);
  writeFiles(data, {
    'empty.i18n.json': '{ "contents": {} }',
    'languagepacks.json': JSON.stringify(Object.fromEntries(packs)),
  });
}
