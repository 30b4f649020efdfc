import path from 'node:path';
import picomatch from 'picomatch';
import { MedallionError } from '../../core/errors.ts';
import { addressText, parseObjectAddress, type ObjectAddress } from '../../core/object-address.ts';
import { LOG_FOLDER } from '../delta/log-files.ts';
import type { Session } from '../duckdb.ts';
import { listObjects, objectInfo } from '../storage/objects/download.ts';
import { ObjectStorage } from '../storage/objects/object-storage.ts';
import type { StoredFile } from '../storage/storage.ts';
import {
  folderAsSource,
  globOf,
  isInternalFile,
  NEVER_SOURCES,
  WILDCARD,
} from './source-patterns.ts';
import type { SourceFile } from './source-files.ts';

/** The objects that a source's address names. None is downloaded until it is to be read. */
export async function matchingObjects(session: Session, source: string): Promise<SourceFile[]> {
  const address = parseObjectAddress(source);
  const segments = address.key.split('/');
  const firstWild = segments.findIndex((segment) => WILDCARD.test(segment));
  const cut = firstWild < 0 ? segments.length - 1 : firstWild;
  const folder = { ...address, key: segments.slice(0, cut).join('/') };
  const pattern = segments.slice(cut).join('/');

  const files = await (firstWild < 0
    ? namedObject(session, address, source)
    : globbedObjects(session, folder, pattern));
  const storage = new ObjectStorage(folder);
  return files.map((file) => {
    const name = addressText(storage.addressOf(file.path));
    let fetching: Promise<void> | undefined;
    const fetch = async (): Promise<void> => {
      const [copy] = await storage.fetch(session, [file]);
      if (!copy) throw new MedallionError('conflict', `${name} has just been deleted. Try again.`);
    };
    return {
      name: name.normalize(),
      path: storage.copyOf(file),
      size: file.bytes,
      stamp: `${file.bytes}:${file.tag ?? ''}`,
      etag: file.tag,
      fetch: () => (fetching ??= fetch()),
    };
  });
}

/** Asks for no listing if the object is there, since that takes a permission of its own. */
async function namedObject(
  { signal }: Session,
  address: ObjectAddress,
  source: string,
): Promise<StoredFile[]> {
  const info = address.key === '' ? undefined : await objectInfo(address, signal);
  // ADLS describes a folder as it does an empty file.
  if (!info?.bytes) {
    const { files, folders } = await listObjects(address, { signal });
    if (files.length + folders.length > 0) throw folderAsSource(source);
  }
  return info ? [{ ...info, path: path.posix.basename(address.key) }] : [];
}

async function globbedObjects(
  { signal }: Session,
  folder: ObjectAddress,
  pattern: string,
): Promise<StoredFile[]> {
  const listing = await listObjects(folder, { deep: /\/|\*\*/.test(pattern), signal });
  const files = listing.files.map(({ name, ...info }) => ({ ...info, path: name }));
  // As on disk, whatever exists under its very name is not a pattern.
  const literal = files.filter((file) => file.path === pattern);
  if (literal.length > 0) return literal;

  const logs = new Set([...listing.folders, ...files.map((file) => path.posix.dirname(file.path))]);
  const isTable = (inner: string): boolean => logs.has(path.posix.join(inner, LOG_FOLDER));
  const matches = picomatch(globOf(pattern), { nocase: true, ignore: NEVER_SOURCES });
  return files.filter((file) => matches(file.path) && !isInternalFile(file.path, pattern, isTable));
}
