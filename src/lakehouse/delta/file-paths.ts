import { fileURLToPath } from 'node:url';
import { MedallionError } from '../../core/errors.ts';
import { quoteText } from '../../core/sql-text.ts';
import { escapeGlob } from '../storage/escape-glob.ts';
import type { Storage } from '../storage/storage.ts';
import type { FileAction } from './actions.ts';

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

/** A path in the log as a path in storage. */
export function storagePath(uri: string): string {
  const scheme = SCHEME.exec(uri)?.[1]?.toLowerCase();
  if (scheme === undefined) return decode(uri);
  if (scheme === 'file') return fileURLToPath(uri);
  throw new MedallionError(
    'unsupported',
    `The table keeps a file at ${uri}, and ${scheme}: storage cannot be read. ` +
      'Make a deep copy of the table on this machine.',
  );
}

/** A file's identity in the log: the same data with another deletion vector is another file. */
export function fileKey({ path, deletionVector: vector }: FileAction): string {
  const file = decode(path.startsWith('file:') ? path.replace(/^file:\/+/, '/') : path);
  if (!vector) return file;
  return `${file}\0${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}`;
}

export function fileListSql(storage: Storage, paths: readonly string[]): string {
  return `[${paths.map((path) => quoteText(escapeGlob(storage.locate(path)))).join(', ')}]`;
}
