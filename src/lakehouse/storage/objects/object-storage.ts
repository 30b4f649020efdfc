import { mkdir, rm } from 'node:fs/promises';
import path from 'node:path';
import { digestOf } from '../../../core/digest.ts';
import { MedallionError } from '../../../core/errors.ts';
import {
  addressText,
  isObjectAddress,
  parseObjectAddress,
  type ObjectAddress,
} from '../../../core/object-address.ts';
import type { Session } from '../../duckdb.ts';
import { announceCommit, cacheFolderOf } from '../cache/cache-folders.ts';
import { fileCache } from '../cache/file-cache.ts';
import { inParallel } from '../in-parallel.ts';
import { outOfReach } from '../out-of-reach.ts';
import type { FileInfo, Storage, StoredFile } from '../storage.ts';
import { downloadObject, listObjects, objectInfo, readObject } from './download.ts';
import { unlessStatus } from './failures.ts';
import { createObject, deleteObject, uploadObject } from './upload.ts';

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/;

/** Files in S3 or Azure. DuckDB reads copies in the cache, and writes drafts that are sent up. */
export class ObjectStorage implements Storage {
  readonly root: string;
  readonly #address: ObjectAddress;

  constructor(address: ObjectAddress) {
    this.#address = address;
    this.root = addressText(address);
  }

  addressOf(file: string): ObjectAddress {
    const { origin, key: own } = this.#address;
    if (isObjectAddress(file)) {
      const address = /^(s3a?|abfss?):/i.test(file) ? parseObjectAddress(file) : undefined;
      if (address?.origin === origin) return address;
    } else if (!path.win32.isAbsolute(file)) {
      const key = path.posix.join(own, file).replace(/^\.\/?$|\/$/, '');
      if (!/^\.\.(\/|$)/.test(key)) return { ...this.#address, key };
    }
    throw outOfReach(this.root, file);
  }

  identify(file: string): string {
    return this.addressOf(file).key;
  }

  async list(folder: string): Promise<string[]> {
    const { files, folders } = await listObjects(this.addressOf(folder));
    return [...files.map(({ name }) => name), ...folders];
  }

  async subfolders(folder: string): Promise<string[]> {
    return (await listObjects(this.addressOf(folder))).folders;
  }

  async info(file: string): Promise<FileInfo | undefined> {
    return await objectInfo(this.addressOf(file));
  }

  async read(file: string, offset: number, length: number, signal?: AbortSignal): Promise<Buffer> {
    const address = this.addressOf(file);
    const range = { start: offset, end: offset + length };
    const piece = await readObject(address, range, { signal }).catch(unlessStatus(404));
    if (piece) return piece.content;
    throw new MedallionError('data', `${addressText(address)} was vacuumed or deleted.`);
  }

  readTexts(files: readonly string[]): Promise<string[]> {
    return inParallel(files, async (file) => (await this.read(file, 0, Infinity)).toString());
  }

  /** Where the cache has, or would have, its copy of a file or of the named part of it. */
  copyOf({ path: file, bytes, modified, tag }: StoredFile, part = ''): string {
    // Such a name is never used twice, whereas a commit may give the file another time.
    const version = tag ?? (UUID.test(path.posix.basename(file)) ? '' : modified);
    const name = digestOf([this.identify(file), bytes, version, part]);
    return path.join(cacheFolderOf(this.#address), name);
  }

  async fetch(session: Session, files: readonly StoredFile[]): Promise<(string | undefined)[]> {
    const cache = fileCache();
    const copies = files.map((file) => ({ file, copy: this.copyOf(file), bytes: file.bytes }));
    session.keep(cache.pin(copies));
    return await inParallel(copies, async ({ file, copy }) => {
      const reading = { signal: session.signal, tag: file.tag };
      return cache
        .fill(copy, (draft) => downloadObject(this.addressOf(file.path), draft, reading))
        .catch(unlessStatus(404));
    });
  }

  async create(file: string, text: string): Promise<boolean> {
    const created = await createObject(this.addressOf(file), Buffer.from(text));
    if (created) announceCommit();
    return created;
  }

  locate(file: string): string {
    return path.join(fileCache().drafts, digestOf(this.root), file);
  }

  async prepare(folder: string): Promise<void> {
    await mkdir(this.locate(folder), { recursive: true });
  }

  /** What was just written is likely to be read next, so each draft becomes the cache's copy. */
  async persist(session: Session, files: readonly StoredFile[]): Promise<void> {
    await inParallel(files, ({ path: file }) =>
      uploadObject(this.addressOf(file), this.locate(file), session.signal),
    );
    const cache = fileCache();
    session.keep(cache.pin(files.map((file) => ({ copy: this.copyOf(file), bytes: file.bytes }))));
    await inParallel(files, (file) => cache.adopt(this.locate(file.path), this.copyOf(file)));
  }

  async move(from: string, to: string): Promise<void> {
    await uploadObject(this.addressOf(to), this.locate(from));
    await rm(this.locate(from));
  }

  async remove(file: string): Promise<void> {
    await deleteObject(this.addressOf(file));
  }

  async clear(): Promise<void> {
    const { files } = await listObjects(this.#address, { deep: true });
    // The log goes first and from its end, so that an interruption leaves an older table whole.
    const log = files.filter(({ name }) => name.startsWith('_'));
    for (const { name } of log.reverse()) await this.remove(name);
    const data = files.filter(({ name }) => !name.startsWith('_'));
    await inParallel(data, ({ name }) => this.remove(name));
  }
}
