import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { isDraft } from '../core/drafts.ts';
import { kindOf } from './artifacts.ts';

export interface WalkedFile {
  file: string;
  /** With forward slashes. */
  relative: string;
  size: number;
  mtimeMs: number;
}

/** Every file at any depth. Links are not followed: they are among `others`. */
export function walkFiles(folder: string): { files: WalkedFile[]; others: string[] } {
  const found = { files: [] as WalkedFile[], others: [] as string[] };
  function visit(names: string[]): void {
    for (const entry of readdirSync(path.join(folder, ...names), { withFileTypes: true })) {
      const file = path.join(folder, ...names, entry.name);
      if (entry.isDirectory()) visit([...names, entry.name]);
      else if (!entry.isFile()) found.others.push(file);
      else if (!isDraft(entry.name)) {
        const { size, mtimeMs } = statSync(file);
        found.files.push({ file, relative: [...names, entry.name].join('/'), size, mtimeMs });
      }
    }
  }
  if (kindOf(folder) === 'folder') visit([]);
  return found;
}
