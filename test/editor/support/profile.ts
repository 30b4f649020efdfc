import { cpSync } from 'node:fs';
import path from 'node:path';
import { inject } from 'vitest';
import { scratchFolder } from '../../support/folders.ts';

/** A copy of the profile that has Medallion installed, so that no suite can disturb another. */
export function ownProfile(moreFiles: Record<string, string> = {}) {
  const profile = scratchFolder(moreFiles);
  // With no list of what is installed, VS Code makes one from the folders.
  const filter = (file: string) => path.basename(file) !== 'extensions.json';
  for (const part of ['extensions', 'data/User/settings.json']) {
    const from = path.join(inject('editorProfile'), part);
    cpSync(from, path.join(profile, part), { recursive: true, filter });
  }
  return profile;
}
