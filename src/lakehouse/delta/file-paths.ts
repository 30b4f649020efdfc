import { fileURLToPath } from 'node:url';
import { quoteText } from '../../core/sql-text.ts';
import { escapeGlob } from '../storage/escape-glob.ts';
import type { StoredFile } from '../storage/storage.ts';
import type { AddFile, FileAction } from './actions.ts';

const SCHEME = /^([a-z][a-z0-9+.-]+):\//i;

function decode(uri: string): string {
  if (!uri.includes('%')) return uri;
  try {
    return decodeURIComponent(uri);
  } catch {
    // Some early writers did not encode at all.
    return uri;
  }
}

/** A path in the log as a path in storage, which refuses one that lies in other storage. */
export function storagePath(uri: string): string {
  const scheme = SCHEME.exec(uri)?.[1]?.toLowerCase();
  if (scheme === 'file') return fileURLToPath(uri);
  // Hadoop writes some addresses with one slash, as in dbfs:/tables.
  return decode(scheme === undefined ? uri : uri.replace(/:\/+/, '://'));
}

export function storedFile({ path, size, modificationTime }: AddFile): StoredFile {
  return { path: storagePath(path), bytes: size, modified: modificationTime };
}

/** A file's identity in the log: the same data with another deletion vector is another file. */
export function fileKey({ path, deletionVector: vector }: FileAction): string {
  const file = decode(path.startsWith('file:') ? path.replace(/^file:\/+/, '/') : path);
  if (!vector) return file;
  return `${file}\0${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}`;
}

/** Files on this machine, as DuckDB takes them. */
export function fileListSql(locations: readonly string[]): string {
  return `[${locations.map((location) => quoteText(escapeGlob(location))).join(', ')}]`;
}
