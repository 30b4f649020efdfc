import { rm } from 'node:fs/promises';
import path from 'node:path';
import { temporaryFolder } from '../../../core/drafts.ts';

/** A temporary folder for the unpacked and rewritten files of one load, made on first use. */
export class Scratch implements AsyncDisposable {
  #folder: string | undefined;
  #files = 0;

  /** No name from an archive ever becomes part of a path. */
  newPath(): string {
    this.#folder ??= temporaryFolder('load');
    return path.join(this.#folder, String(this.#files++));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#folder) await rm(this.#folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
