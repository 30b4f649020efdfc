import { createHash } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { draftIn } from '../../core/drafts.ts';
import { stateFolder } from '../../core/environment.ts';
import { byteChunks } from './files/bytes.ts';
import type { SourceFile } from './source-files.ts';

const FORMAT = 1;
/** Every read wakes two threads, which takes a core from DuckDB, so reads are few and large. */
const READ_BYTES = 8 * 2 ** 20;

type Known = Record<string, [stamp: string, checksum: number] | undefined>;

/**
 * The checksums of a source's or a table's files, remembered by their stamps. Stamps are not kept
 * in the table because they change when a project is copied, and that must not make a new version.
 */
export class Checksums {
  readonly #file: string;
  readonly #known: Known;
  #learned = false;

  private constructor(file: string, known: Known) {
    this.#file = file;
    this.#known = known;
  }

  static async open(projectFolder: string, source: string): Promise<Checksums> {
    const name = createHash('sha256').update(source).digest('hex').slice(0, 16);
    const file = path.join(stateFolder(projectFolder), 'checksums', `${name}.json`);
    try {
      const stored = JSON.parse(await readFile(file, 'utf8')) as { format: number; files: Known };
      return new Checksums(file, stored.format === FORMAT ? { ...stored.files } : {});
    } catch {
      // Everything here can be worked out again.
      return new Checksums(file, {});
    }
  }

  /** CRC-32 runs at the speed of reading, and the question is about edits, not forgeries. */
  async of(file: Omit<SourceFile, 'size'>, signal?: AbortSignal): Promise<number> {
    const known = this.#known[file.name];
    if (known?.[0] === file.stamp) return known[1];

    await file.fetch?.();
    let checksum = 0;
    for await (const bytes of byteChunks(file.path, signal, READ_BYTES)) {
      checksum = crc32(bytes, checksum);
    }
    this.#known[file.name] = [file.stamp, checksum];
    this.#learned = true;
    return checksum;
  }

  async learn(files: SourceFile[], signal: AbortSignal): Promise<void> {
    for (const file of files) await this.of(file, signal);
  }

  async save(present: Pick<SourceFile, 'name'>[]): Promise<void> {
    if (!this.#learned) return;
    const files = Object.fromEntries(present.map(({ name }) => [name, this.#known[name]]));
    const folder = path.dirname(this.#file);
    const draft = draftIn(folder);
    try {
      await mkdir(folder, { recursive: true });
      await writeFile(path.join(folder, '.gitignore'), '*\n');
      await writeFile(draft, JSON.stringify({ format: FORMAT, files }));
      await rename(draft, this.#file);
    } catch {
      // A project that cannot be written to is only slower to check.
      await rm(draft, { force: true }).catch(() => undefined);
    }
  }
}
