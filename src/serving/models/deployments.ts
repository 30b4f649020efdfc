import { setImmediate } from 'node:timers/promises';
import { MedallionError, messageOf } from '../../core/errors.ts';
import { suggest } from '../../core/suggest.ts';
import { liveChallenger, liveModels, liveProduction } from '../../registry/live-versions.ts';
import { findModel } from '../../registry/records.ts';
import { unavailable } from '../http.ts';
import type { Frame } from '../requests/frame.ts';
import type { Answer } from './answers.ts';
import { deploy, type Deployment, type Plan, type Surroundings } from './deployment.ts';

interface Entry {
  /** Its plan, as text. */
  stamp: string;
  opening: Promise<Deployment>;
  underWay: Set<Promise<unknown>>;
}

/** Follows the registry: each request is answered by the versions that it names at that moment. */
export class Deployments implements AsyncDisposable {
  readonly #surroundings: Surroundings;
  readonly #entries = new Map<string, Entry>();
  readonly #retiring = new Set<Promise<void>>();
  readonly #looking = new Map<string, Promise<Entry>>();
  #isClosed = false;

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings;
  }

  async answer(name: string, frame: Frame): Promise<Answer[]> {
    const { opening, underWay } = await this.#currentEntry(name);
    const answering = opening.then((deployment) => deployment.answer(frame));
    underWay.add(answering);
    try {
      return await answering;
    } finally {
      underWay.delete(answering);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isClosed = true;
    for (const name of [...this.#entries.keys()]) this.#retire(name);
    await Promise.all(this.#retiring);
  }

  /** Requests that arrive together share one look at the registry, taken after the last of them. */
  #currentEntry(name: string): Promise<Entry> {
    const looking =
      this.#looking.get(name) ??
      setImmediate().then(() => {
        this.#looking.delete(name);
        if (this.#isClosed) throw unavailable('The server is stopping.');
        return this.#entryFor(this.#planOf(name));
      });
    this.#looking.set(name, looking);
    return looking;
  }

  #planOf(name: string): Plan {
    const { project, tracking } = this.#surroundings;
    const { database } = tracking();
    const champion = liveProduction(database, name);
    if (!champion) {
      this.#retire(name);
      const served = liveModels(database).map((model) => model.name);
      throw new MedallionError(
        'not-found',
        findModel(database, name) === undefined
          ? `There is no registered model "${name}". ${suggest(name, served)}`
          : `${name} has no version in Production. Run "medallion promote ${name}".`,
      );
    }
    const spec = project.settings().models.get(name);
    const aliased = spec?.serve?.challenger_share ? liveChallenger(database, name) : undefined;
    return {
      spec,
      champion,
      challenger: aliased?.version === champion.version ? undefined : aliased,
    };
  }

  #entryFor(plan: Plan): Entry {
    const { spec, champion, challenger } = plan;
    const { name, version } = champion;
    const stamp = JSON.stringify({ champion, challenger, serve: spec?.serve, key: spec?.key });
    const kept = this.#entries.get(name);
    if (kept?.stamp === stamp) return kept;

    this.#retire(name);
    const opening = deploy(plan, this.#surroundings).catch((error: unknown) => {
      // The next request tries again.
      if (this.#entries.get(name) === entry) this.#entries.delete(name);
      throw unavailable(`Version ${version} of ${name} cannot be served. ${messageOf(error)}`);
    });
    const entry: Entry = { stamp, opening, underWay: new Set() };
    this.#entries.set(name, entry);
    return entry;
  }

  /** A replaced deployment is closed only once it has answered the requests that it took. */
  #retire(name: string): void {
    const entry = this.#entries.get(name);
    if (!entry) return;
    this.#entries.delete(name);
    const closing = Promise.allSettled(entry.underWay)
      .then(async () => (await entry.opening)[Symbol.asyncDispose]())
      // Its requests have been told, if it never opened.
      .catch(() => undefined)
      .finally(() => this.#retiring.delete(closing));
    this.#retiring.add(closing);
  }
}
