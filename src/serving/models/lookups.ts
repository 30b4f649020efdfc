import { messageOf } from '../../core/errors.ts';
import { findColumn } from '../../lakehouse/columns.ts';
import type { Column } from '../../protocol/tables.ts';
import type { StoredModel } from '../../training/stored-model.ts';
import { unavailable } from '../http.ts';
import type { Frame } from '../requests/frame.ts';
import type { ServedProject } from '../served-project.ts';
import { openFeatureStore, type FeatureStore } from './feature-store.ts';

/** Asking a table for its version may be a call over the network, so it is not done each time. */
const FRESH_FOR_MS = 1000;

export interface Lookups extends Disposable {
  /** The columns that a request must have. */
  needed: (frame?: Frame) => Column[];
  /** The request with the features that it did not give itself. */
  complete: (frame: Frame) => Promise<Frame>;
}

/** Finds a model's features in the newest version of their tables. */
export async function openLookups(
  project: Pick<ServedProject, 'lakehouse'>,
  { origin, inputs }: StoredModel,
): Promise<Lookups> {
  async function tableVersions(): Promise<string> {
    const lakehouse = await project.lakehouse();
    using session = await lakehouse.session();
    const versions = [];
    for (const { table } of origin.lookups) {
      const { snapshot } = await lakehouse.snapshot(session, table);
      versions.push(snapshot.id, snapshot.version);
    }
    return versions.join();
  }

  let copied = await tableVersions();
  let store = await openFeatureStore(await project.lakehouse(), origin);
  let checkedAt = performance.now();
  let lastTurn: Promise<unknown> = Promise.resolve();

  async function freshStore(): Promise<FeatureStore> {
    if (performance.now() - checkedAt < FRESH_FOR_MS) return store;
    const latest = await tableVersions();
    if (latest !== copied) {
      const fresh = await openFeatureStore(await project.lakehouse(), origin);
      store[Symbol.dispose]();
      [store, copied] = [fresh, latest];
    }
    checkedAt = performance.now();
    return store;
  }

  const features = inputs.filter(({ name }) => findColumn(name, store.brought));
  const own = inputs.filter((input) => !features.includes(input));
  const byKey = [...store.matched.filter(({ name }) => !findColumn(name, own)), ...own];
  const isWhole = (frame: Frame): boolean =>
    features.every(({ name }) => frame.column(name)?.includes(undefined) === false);

  async function complete(frame: Frame): Promise<Frame> {
    if (isWhole(frame)) return frame;
    const turn = lastTurn.then(async () => (await freshStore().catch(refuse)).lookUp(frame));
    lastTurn = turn.catch(() => undefined);
    const found = await turn;
    return {
      rows: frame.rows,
      column(name) {
        const [given, looked] = [frame.column(name), found.column(name)];
        if (!given || !looked) return given ?? looked;
        return given.map((value, row) => (value === undefined ? looked[row] : value));
      },
    };
  }

  return {
    needed: (frame) => (frame && isWhole(frame) ? own : byKey),
    complete,
    [Symbol.dispose]: () => store[Symbol.dispose](),
  };
}

function refuse(error: unknown): never {
  throw unavailable(`The model's features cannot be looked up. ${messageOf(error)}`);
}
