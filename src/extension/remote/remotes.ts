import * as vscode from 'vscode';
import type { ServerAccess } from '../../protocol/exchange.ts';
import type { Engine } from '../engine/engine.ts';
import { Remote } from './remote.ts';

type Storage = Pick<vscode.ExtensionContext, 'secrets' | 'globalState'>;

const ADDRESSES = 'remotes';
const secretKey = (url: string): string => `remote:${url}`;

/**
 * The servers and platforms that the user has connected to. Addresses are kept in the extension's own
 * state, which no file of a workspace can set, and each credential under its one address.
 */
export class Remotes {
  readonly #storage: Storage;
  readonly #engine: Engine;
  readonly #known = new Map<string, Remote>();
  readonly #changes = new vscode.EventEmitter<void>();

  /** A server was added or removed, or what it holds may have changed. */
  readonly onDidChange = this.#changes.event;

  constructor(storage: Storage, engine: Engine) {
    this.#storage = storage;
    this.#engine = engine;
    this.#showTrees();
    this.onDidChange(() => this.#showTrees());
  }

  /** The engine does not start in an untrusted workspace. */
  get all(): Remote[] {
    return vscode.workspace.isTrusted ? this.#addresses().map((url) => this.#at(url)) : [];
  }

  get servers(): Remote[] {
    return this.all.filter(({ hasRuns }) => hasRuns);
  }

  get catalogs(): Remote[] {
    return this.all.filter(({ system }) => system);
  }

  /** Replaces the credentials of a server that is known already. */
  async add({ url, ...credentials }: ServerAccess): Promise<Remote> {
    const { secrets, globalState } = this.#storage;
    await secrets.store(secretKey(url), JSON.stringify(credentials));
    await globalState.update(ADDRESSES, [...new Set([...this.#addresses(), url])].sort());
    const remote = this.#at(url);
    remote.announce(['runs']);
    return remote;
  }

  async remove({ folder: url }: Remote): Promise<void> {
    const { secrets, globalState } = this.#storage;
    await secrets.delete(secretKey(url));
    await globalState.update(
      ADDRESSES,
      this.#addresses().filter((each) => each !== url),
    );
    this.#changes.fire();
  }

  /** Servers need no project, though the trees otherwise show only where there is one. */
  #showTrees(): void {
    const known = this.#addresses().map((url) => this.#at(url));
    const contexts = {
      'medallion.remotes': known.some(({ hasRuns }) => hasRuns),
      'medallion.catalogs': known.some(({ system }) => system),
    };
    for (const entry of Object.entries(contexts)) {
      void vscode.commands.executeCommand('setContext', ...entry);
    }
  }

  #addresses(): string[] {
    return this.#storage.globalState.get<string[]>(ADDRESSES, []);
  }

  #at(url: string): Remote {
    const known = this.#known.get(url);
    if (known) return known;
    const remote = new Remote(url, this.#engine, async () => {
      const secret = (await this.#storage.secrets.get(secretKey(url))) ?? '{}';
      return { ...(JSON.parse(secret) as Omit<ServerAccess, 'url'>), url };
    });
    remote.onChange('runs')(() => this.#changes.fire());
    this.#known.set(url, remote);
    return remote;
  }
}
