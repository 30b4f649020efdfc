import { setTimeout as sleep } from 'node:timers/promises';
import { toProblem } from '../core/errors.ts';
import { isObjectAddress } from '../core/object-address.ts';
import { LAYERS, type AbsentTable, type ListedTable } from '../protocol/tables.ts';
import { byLayerAndName, layerOf, listTables, missingTable, type CatalogEntry } from './catalog.ts';
import type { Lakehouse } from './lakehouse.ts';
import { undeclaredTables } from './remote-layers.ts';
import { inParallel } from './storage/in-parallel.ts';

/** Long enough for a near server to answer, so that its rows do not flicker. */
const PATIENCE_MS = 200;

/** A layer or someone else's table in object storage, which answers or fails on its own. */
interface RemotePart {
  key: string;
  /** What stands for it until it answers. */
  awaited: ListedTable[];
  list: () => Promise<ListedTable[]>;
}

interface Answers {
  last?: ListedTable[];
  asking?: Promise<void>;
  /** An answer on its way may be older than the question, so it is then asked for once more. */
  isAskedAgain: boolean;
}

/** Lists a lakehouse. A table that cannot be read is listed with the reason, and hides no other. */
export class TableList {
  /** Rises whenever object storage gives another answer than the last. */
  revision = 0;
  readonly #lakehouse: Lakehouse;
  readonly #answers = new Map<string, Answers>();

  constructor(lakehouse: Lakehouse) {
    this.#lakehouse = lakehouse;
  }

  /** Unless it may `wait`, it gives what a slow server last said, and goes on asking. */
  async get(wait: boolean): Promise<ListedTable[]> {
    const entries = listTables(this.#lakehouse.project);
    const local = entries.filter(({ folder }) => !isObjectAddress(folder));
    const remote = this.#remoteParts(entries).map((part) =>
      wait ? part.list() : this.#soon(part),
    );
    const lists = await Promise.all([this.#describe(local), ...remote]);
    return lists.flat().sort(byLayerAndName);
  }

  async #soon(part: RemotePart): Promise<ListedTable[]> {
    const answers = this.#answers.get(part.key) ?? { isAskedAgain: false };
    this.#answers.set(part.key, answers);
    answers.isAskedAgain = true;
    answers.asking ??= this.#keepAsking(part, answers).finally(() => (answers.asking = undefined));
    await Promise.race([answers.asking, sleep(PATIENCE_MS)]);
    return answers.last ?? part.awaited;
  }

  async #keepAsking(part: RemotePart, answers: Answers): Promise<void> {
    while (answers.isAskedAgain) {
      answers.isAskedAgain = false;
      const listed = await part.list();
      if (JSON.stringify(listed) !== JSON.stringify(answers.last)) this.revision++;
      answers.last = listed;
    }
  }

  #remoteParts(entries: CatalogEntry[]): RemotePart[] {
    const { project } = this.#lakehouse;
    const remote = entries.filter(({ folder }) => isObjectAddress(folder));
    const part = (shown: CatalogEntry[], list: () => Promise<ListedTable[]>): RemotePart => ({
      key: JSON.stringify(shown.map(({ name, folder }) => [name, folder])),
      awaited: shown.map((entry) => ({ ...absent(entry), pending: true })),
      list: () => list().catch((error: unknown) => shown.map((entry) => failed(entry, error))),
    });

    const layers = LAYERS.filter((name) => isObjectAddress(project.layers[name])).map((layer) => {
      const declared = remote.filter(
        (it) => it.spec?.kind !== 'delta' && layerOf(it.name) === layer,
      );
      // With no table declared, the layer itself must carry the news.
      const whole = { name: `${layer}.*`, folder: project.layers[layer] };
      return part(declared.length > 0 ? declared : [whole], async () => {
        const known = entries.map(({ name }) => name);
        const others = await undeclaredTables(project, layer, known);
        return this.#describe([...declared, ...others.map((name) => ({ name }))]);
      });
    });
    const external = remote.filter(({ spec }) => spec?.kind === 'delta');
    return [...layers, ...external.map((entry) => part([entry], () => this.#describe([entry])))];
  }

  #describe(entries: readonly Named[]): Promise<ListedTable[]> {
    return inParallel(entries, async (entry) => {
      try {
        const info = await this.#lakehouse.describe(entry.name);
        if (info || entry.spec?.kind !== 'delta') return info ?? absent(entry);
        throw missingTable(this.#lakehouse.project, entry.name);
      } catch (error) {
        return failed(entry, error);
      }
    });
  }
}

type Named = Pick<CatalogEntry, 'name' | 'spec'>;

function absent({ name, spec }: Named): AbsentTable {
  return { name, version: null, rows: null, description: spec?.description, columns: [] };
}

function failed(entry: Named, error: unknown): AbsentTable {
  const { message, reason, unapproved_host } = toProblem(error);
  return { ...absent(entry), error: message, reason, unapproved_host };
}
