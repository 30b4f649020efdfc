/**
 * Small JSON files that Medallion keeps in a table's folder, where every environment and checkout
 * on the same storage sees them. They are not commits, so writing one makes no new version, and a
 * restore does not undo it. Other readers pass over the folder for its leading "_".
 */
import { MedallionError } from '../core/errors.ts';
import { refuseNewerFormat } from '../core/stored-format.ts';
import type { DeltaTable } from './delta/table.ts';

const FOLDER = '_medallion';
const FORMAT = 1;
const EXTENSION = '.json';

/** The files of one kind in one table. Each appears whole or not at all. */
export class SidecarFiles<Content> {
  readonly #storage: DeltaTable['storage'];
  readonly #folder: string;

  constructor({ storage }: DeltaTable, kind: string) {
    this.#storage = storage;
    this.#folder = `${FOLDER}/${kind}`;
  }

  async names(): Promise<string[]> {
    const files = await this.#storage.list(this.#folder);
    return files.filter((it) => it.endsWith(EXTENSION)).map((it) => it.slice(0, -EXTENSION.length));
  }

  async read(name: string): Promise<Content | undefined> {
    const file = this.#pathOf(name);
    if (!(await this.#storage.info(file))) return undefined;
    const [text = ''] = await this.#storage.readTexts([file]);
    const place = `${this.#storage.root}/${file}`;
    let stored: { format: number; content: Content };
    try {
      stored = JSON.parse(text) as typeof stored;
    } catch (cause) {
      throw new MedallionError('data', `${place} is damaged. Restore it, or delete it.`, { cause });
    }
    refuseNewerFormat(place, stored.format, FORMAT);
    return stored.content;
  }

  /** Changes nothing if there is a file of that name. */
  async add(name: string, content: Content): Promise<void> {
    await this.#storage.create(this.#pathOf(name), JSON.stringify({ format: FORMAT, content }));
  }

  async replace(name: string, content: Content): Promise<void> {
    await this.remove(name);
    await this.add(name, content);
  }

  remove(name: string): Promise<void> {
    return this.#storage.remove(this.#pathOf(name));
  }

  #pathOf(name: string): string {
    return `${this.#folder}/${name}${EXTENSION}`;
  }
}
