import { readFileSync, statSync } from 'node:fs';
import { mkdir, open, readdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { errorCode } from '../../core/errors.ts';
import { createOnce } from './create-once.ts';
import type { FileInfo, Storage } from './storage.ts';

const READS_BETWEEN_PAUSES = 500;

/** Small reads are synchronous: through the thread pool, a long log takes several times as long. */
export class LocalStorage implements Storage {
  readonly root: string;

  constructor(folder: string) {
    this.root = path.resolve(folder);
  }

  locate(file: string): string {
    return path.resolve(this.root, file);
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

  async create(file: string, text: string): Promise<boolean> {
    await this.prepare(path.dirname(file));
    return createOnce(this.locate(file), text);
  }

  async prepare(folder: string): Promise<void> {
    await mkdir(this.locate(folder), { recursive: true });
  }

  async persist(file: string): Promise<void> {
    // Windows flushes only a file that is open for writing.
    await using handle = await open(this.locate(file), 'r+');
    await handle.sync();
  }

  move(from: string, to: string): Promise<void> {
    return rename(this.locate(from), this.locate(to));
  }

  remove(file: string): Promise<void> {
    return rm(this.locate(file), { force: true });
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
