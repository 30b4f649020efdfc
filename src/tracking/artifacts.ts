import { createWriteStream, readdirSync, statSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { draftIn, isDraft } from '../core/drafts.ts';
import { errorCode } from '../core/errors.ts';
import { pathNames, placeUnder } from './artifact-paths.ts';
import { invalid } from './refusals.ts';

export interface ArtifactFile {
  /** From the folder that the listing began at, with forward slashes. */
  path: string;
  is_dir: boolean;
  file_size?: number;
}

const IN_THE_WAY = ['EEXIST', 'ENOTDIR', 'EISDIR', 'ENOTEMPTY'];

/** One level of a folder, by name. A file or a missing folder lists nothing, as clients expect. */
export function listArtifacts(root: string, relative = ''): ArtifactFile[] {
  const folder = placeUnder(root, relative);
  if (kindOf(folder) !== 'folder') return [];
  const parents = pathNames(relative);
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => (entry.isFile() || entry.isDirectory()) && !isDraft(entry.name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((entry) => ({
      path: [...parents, entry.name].join('/'),
      is_dir: entry.isDirectory(),
      file_size: entry.isFile() ? statSync(path.join(folder, entry.name)).size : undefined,
    }));
}

export function kindOf(place: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(place);
    if (stats.isDirectory()) return 'folder';
    return stats.isFile() ? 'file' : undefined;
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** The file appears whole or not at all. */
export async function writeArtifact(
  root: string,
  relative: string,
  content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  const file = placeUnder(root, relative);
  const inTheWay = invalid(`Cannot write '${relative}': a file or folder is in the way.`);
  if (file === root || kindOf(file) === 'folder') throw inTheWay;
  const unfinished = draftIn(path.dirname(file));
  try {
    await mkdir(path.dirname(file), { recursive: true });
    await pipeline(content, createWriteStream(unfinished, { flags: 'wx' }));
    await rename(unfinished, file);
  } catch (error) {
    if (kindOf(unfinished)) await rm(unfinished);
    throw IN_THE_WAY.includes(errorCode(error) ?? '') ? inTheWay : error;
  }
}

export async function deleteArtifacts(root: string, relative: string): Promise<void> {
  const place = placeUnder(root, relative);
  if (place === root) throw invalid('Invalid path');
  if (kindOf(place)) await rm(place, { recursive: true, force: true });
}
