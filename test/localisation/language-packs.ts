import path from 'node:path';
import { ownProfile } from '../editor/support/profile.ts';
import { writeFiles } from '../support/folders.ts';

/** VS Code takes a language only if it has a pack for it. This leaves its own words English. */
export function profileWithPack(language: string) {
  const profile = ownProfile();
  const data = path.join(profile, 'data');
  const pack = {
    hash: 'empty',
    extensions: [{ extensionIdentifier: { id: 'test.language-pack' }, version: '1.0.0' }],
    translations: { vscode: path.join(data, 'empty.i18n.json') },
  };
  writeFiles(data, {
    'empty.i18n.json': '{ "contents": {} }',
    'languagepacks.json': JSON.stringify({ [language]: { ...pack, label: language } }),
  });
  return profile;
}
