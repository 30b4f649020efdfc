import { readFileSync, statSync } from 'node:fs';
import { mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { errorCode } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import type { Session } from '../duckdb.ts';
import { createOnce } from './create-once.ts';
import { flush } from './flush.ts';
import { outOfReach } from './out-of-reach.ts';
import type { FileInfo, Storage, StoredFile } from './storage.ts';

const READS_BETWEEN_PAUSES = 500;

/** Small reads are synchronous: through the thread pool, a long log takes several times as long. */
export class LocalStorage implements Storage {
  readonly root: string;
  /** The project that remembers which of the files were found whole. */
  readonly projectFolder: string | undefined;

  constructor(folder: string, projectFolder?: string) {
    this.root = path.resolve(folder);
    this.projectFolder = projectFolder;
  }

  locate(file: string): string {
    if (isObjectAddress(file)) throw outOfReach(this.root, file);
    return path.resolve(this.root, file);
  }

  /** Some file systems give accents back in another form than they were written in. */
  identify(file: string): string {
    return this.locate(file).normalize();
  }

  list(folder: string): Promise<string[]> {
    return unlessAbsent(() => readdir(this.locate(folder)), []);
  }

  async subfolders(folder: string): Promise<string[]> {
    const entries = await unlessAbsent(
      () => readdir(this.locate(folder), { withFileTypes: true }),
      [],
    );
    return entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  }

  async info(file: string): Promise<FileInfo | undefined> {
    const found = await unlessAbsent(
      () => statSync(this.locate(file), { throwIfNoEntry: false }),
      undefined,
    );
    return found && { bytes: found.size, modified: found.mtimeMs };
  }

  async read(file: string, offset: number, length: number): Promise<Buffer> {
    await using handle = await open(this.locate(file));
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, offset);
    return buffer.subarray(0, bytesRead);
  }

  async readTexts(files: readonly string[]): Promise<string[]> {
    const texts: string[] = [];
    for (const file of files) {
      texts.push(readFileSync(this.locate(file), 'utf8'));
      if (texts.length % READS_BETWEEN_PAUSES === 0) await setImmediate();
    }
    return texts;
  }

  async fetch(_: Session, files: readonly StoredFile[]): Promise<(string | undefined)[]> {
    const found: (string | undefined)[] = [];
    for (const { path: file } of files) found.push((await this.info(file)) && this.locate(file));
    return found;
  }

  async create(file: string, text: string): Promise<boolean> {
    await this.prepare(path.dirname(file));
    return createOnce(this.locate(file), text);
  }

  async prepare(folder: string): Promise<void> {
    await mkdir(this.locate(folder), { recursive: true });
  }

  async persist(_: Session, files: readonly StoredFile[]): Promise<void> {
    for (const file of files) await flush(this.locate(file.path));
  }

  async move(from: string, to: string): Promise<void> {
    await flush(this.locate(from));
    await rename(this.locate(from), this.locate(to));
  }

  remove(file: string): Promise<void> {
    return rm(this.locate(file), { force: true });
  }

  clear(): Promise<void> {
    return rm(this.root, { recursive: true, force: true });
  }
}

async function unlessAbsent<T>(look: () => T | Promise<T>, otherwise: T): Promise<T> {
  try {
    return await look();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return otherwise;
    throw error;
  }
}
